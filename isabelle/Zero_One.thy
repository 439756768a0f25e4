section \<open>From lists of numbers to vectors and back\<close>

theory Zero_One
  imports Statement Collapsible
begin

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
  "fits (length xs) net \<Longrightarrow> threshold t (fold compare net xs) = passed net (threshold t xs)"
proof (induction net arbitrary: xs)
  case (Cons c net)
  obtain i j where "c = (i, j)"
    by fastforce
  with Cons.prems Cons.IH [of "compare (i, j) xs"] threshold_compare [of i xs j t] show ?case
    by simp
qed simp

lemma threshold_onto:
  assumes "u \<subseteq> {..<n}"
  obtains xs where "length xs = n" and "u = threshold 1 xs"
  by (rule that [of "map (\<lambda>i. if i \<in> u then 1 else 0) [0..<n]"])
    (use assms in \<open>auto simp: threshold_def split: if_splits\<close>)

lemma threshold_below: "threshold t xs \<subseteq> {..<length xs}"
  by (auto simp: threshold_def)

lemma passed_below: "fits n net \<Longrightarrow> v \<subseteq> {..<n} \<Longrightarrow> passed net v \<subseteq> {..<n}"
  by (metis length_network threshold_below threshold_network threshold_onto)

text \<open>In a sorted list, the values from \<open>t\<close> up fill the last channels.\<close>

lemma threshold_sorted:
  assumes "sorted xs"
  shows "threshold t xs = {length xs - card (threshold t xs)..<length xs}"
proof (cases "threshold t xs = {}")
  case False
  define m where "m = Min (threshold t xs)"
  have "m \<in> threshold t xs" and least: "\<And>i. i \<in> threshold t xs \<Longrightarrow> m \<le> i"
    using False finite_below [OF threshold_below] by (simp_all add: m_def)
  then have "m < length xs" and "threshold t xs = {m..<length xs}"
    using sorted_nth_mono [OF assms, of m] by (auto simp: threshold_def intro: order_trans)
  then show ?thesis
    by simp
qed simp

lemma sorts_collapses:
  assumes "fits n net" "sorts n net" "v \<subseteq> {..<n}"
  shows "passed net v = {n - card v..<n}"
proof -
  obtain xs where "length xs = n" and "v = threshold 1 xs"
    using assms(3) by (rule threshold_onto)
  with assms threshold_sorted [of "fold compare net xs" 1] show ?thesis
    by (simp add: sorts_def threshold_network)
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
  then show ?thesis
    by (simp add: sorts_def sorted_iff_nth_Suc)
qed

end
