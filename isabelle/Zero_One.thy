section \<open>From lists of numbers to vectors and back\<close>

theory Zero_One
  imports Statement Sortable
begin

definition fits :: "nat \<Rightarrow> comparator list \<Rightarrow> bool" where
  "fits n net \<longleftrightarrow> (\<forall>(i, j) \<in> set net. i < n \<and> j < n)"

lemma fits_simps [simp]:
  "fits n []"
  "fits n ((i, j) # net) \<longleftrightarrow> i < n \<and> j < n \<and> fits n net"
  "fits n (prefix @ net) \<longleftrightarrow> fits n prefix \<and> fits n net"
  by (auto simp: fits_def)

definition threshold :: "nat \<Rightarrow> nat list \<Rightarrow> vector" where
  "threshold t xs = {i. i < length xs \<and> t \<le> xs ! i}"

lemma threshold_compare:
  "i < length xs \<Longrightarrow> j < length xs \<Longrightarrow> threshold t (compare (i, j) xs) = compared i j (threshold t xs)"
  by (auto simp: threshold_def compared_def nth_list_update split: if_splits)

lemma length_network [simp]: "length (fold compare net xs) = length xs"
  by (induction net arbitrary: xs) auto

lemma threshold_network:
  "fits (length xs) net \<Longrightarrow> threshold t (fold compare net xs) = fold (\<lambda>(i, j). compared i j) net (threshold t xs)"
proof (induction net arbitrary: xs)
  case (Cons c net)
  obtain i j where "c = (i, j)"
    by fastforce
  with Cons.prems Cons.IH [of "compare (i, j) xs"] threshold_compare [of i xs j t] show ?case
    by simp
qed simp

lemma sorted_output:
  assumes "sorts n net" and "v \<in> outputs net (Pow {..<n})"
  shows "v \<subseteq> {..<n}" and "i \<in> v \<Longrightarrow> i \<le> j \<Longrightarrow> j < n \<Longrightarrow> j \<in> v"
proof -
  from assms(2) obtain u where "u \<subseteq> {..<n}" and v: "v = fold (\<lambda>(i, j). compared i j) net u"
    by (auto simp: outputs_def)
  define xs :: "nat list" where "xs = map (\<lambda>i. if i \<in> u then 1 else 0) [0..<n]"
  have "length xs = n" and "u = threshold 1 xs"
    using \<open>u \<subseteq> {..<n}\<close> by (auto simp: xs_def threshold_def split: if_splits)
  with assms(1) have "v = threshold 1 (fold compare net xs)" and "sorted (fold compare net xs)"
    by (simp_all add: v threshold_network sorts_def fits_def)
  with \<open>length xs = n\<close> show "v \<subseteq> {..<n}" and "i \<in> v \<Longrightarrow> i \<le> j \<Longrightarrow> j < n \<Longrightarrow> j \<in> v"
    using sorted_nth_mono [of "fold compare net xs" i j] by (auto simp: threshold_def)
qed

theorem needs_if_at_least:
  assumes "at_least (outputs prefix (Pow {..<n})) k"
  shows "needs n prefix k"
  unfolding needs_def
proof (intro allI impI)
  fix net
  assume "sorts n (prefix @ net)"
  note sorted = sorted_output [OF this]
  have "u \<subseteq> v \<or> v \<subseteq> u"
    if "u \<in> outputs (prefix @ net) (Pow {..<n})" and "v \<in> outputs (prefix @ net) (Pow {..<n})" for u v
    using sorted [OF that(1)] sorted [OF that(2)] by (meson lessThan_iff nat_le_linear subset_iff)
  then have "nested (outputs net (outputs prefix (Pow {..<n})))"
    by (simp add: nested_def outputs_append)
  with assms show "k \<le> length net"
    by (simp add: at_least_def sortable_outputs)
qed

theorem zero_one_principle:
  assumes "fits n net" and ascending: "\<And>i. Suc i < n \<Longrightarrow> \<not> occurs i (Suc i) (outputs net (Pow {..<n}))"
  shows "sorts n net"
proof -
  have "ys ! i \<le> ys ! Suc i" if "length xs = n" and "ys = fold compare net xs" and "Suc i < n" for xs ys i
  proof -
    have "threshold (ys ! i) xs \<in> Pow {..<n}"
      using that by (auto simp: threshold_def)
    then have "threshold (ys ! i) ys \<in> outputs net (Pow {..<n})"
      using that \<open>fits n net\<close> by (simp add: outputs_def threshold_network)
    moreover have "length ys = n"
      using that(1,2) by simp
    with \<open>Suc i < n\<close> have "i \<in> threshold (ys ! i) ys"
      by (simp add: threshold_def)
    ultimately have "Suc i \<in> threshold (ys ! i) ys"
      using ascending [OF \<open>Suc i < n\<close>] unfolding occurs_def by meson
    then show ?thesis
      by (simp add: threshold_def)
  qed
  with \<open>fits n net\<close> show ?thesis
    by (simp add: sorts_def fits_def sorted_iff_nth_Suc)
qed

end
