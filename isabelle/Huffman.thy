section \<open>The Huffman rule, as Kraft's inequality\<close>

theory Huffman
  imports Sortable
begin

definition size_of :: "vector set \<Rightarrow> nat" where
  "size_of X = (LEAST k. sortable X k)"

lemma size_of_le: "sortable X k \<Longrightarrow> size_of X \<le> k"
  unfolding size_of_def by (rule Least_le)

lemma sortable_size_of: "sortable Y k \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> sortable X (size_of X)"
  unfolding size_of_def by (rule LeastI) (rule sortable_subset)

text \<open>A prunable channel weighs \<open>2 ^ s(X/i)\<close>, any other nothing.\<close>

definition weight :: "vector set \<Rightarrow> nat \<Rightarrow> nat" where
  "weight X i = (if {i} \<in> X then 2 ^ size_of {v \<in> X. i \<in> v} else 0)"

lemma weight_compared:
  assumes "sortable (compared a b ` X) k"
  shows weight_beside: "i \<noteq> a \<Longrightarrow> i \<noteq> b \<Longrightarrow> weight X i \<le> 2 * weight (compared a b ` X) i"
    and weight_maximum: "weight X b \<le> weight (compared a b ` X) b"
    and weight_minimum: "weight X a \<le> weight (compared a b ` X) b"
proof -
  define Y where "Y = compared a b ` X"
  let ?X = "\<lambda>i. {v \<in> X. i \<in> v}" and ?Y = "\<lambda>i. {v \<in> Y. i \<in> v}"
  have part: "sortable Z (size_of (?Y i))" if "Z \<subseteq> ?Y i" for Z i
    using sortable_size_of [OF assms, of "?Y i"] that by (auto simp: Y_def intro: sortable_subset)
  have bound: "weight X i \<le> 2 ^ extra * weight Y j"
    if "compared a b {i} = {j}" and "sortable (?X i) (extra + size_of (?Y j))" for i j extra
  proof -
    have "{i} \<in> X \<Longrightarrow> {j} \<in> Y"
      using that(1) unfolding Y_def by (metis imageI)
    with size_of_le [OF that(2)] show ?thesis
      by (simp add: weight_def flip: power_add)
  qed

  show "weight X i \<le> 2 * weight Y i" if "i \<noteq> a" "i \<noteq> b"
  proof -
    have "i \<in> compared a b v \<longleftrightarrow> i \<in> v" for v
      using that by (simp add: compared_def)
    then have "compared a b ` ?X i \<subseteq> ?Y i"
      by (auto simp: Y_def)
    then have "sortable (?X i) (Suc (size_of (?Y i)))"
      by (rule sortable_compared [OF part])
    with that show ?thesis
      using bound [of i i 1] by (simp add: compared_def)
  qed

  have "?X b \<subseteq> ?Y b"
    by (auto simp: Y_def compared_def intro: rev_image_eqI)
  then show "weight X b \<le> weight Y b"
    using bound [of b b 0] part by (simp add: compared_def)

  have "exchanged a b v = compared a b v \<and> b \<in> compared a b v" if "a \<in> v" for v
    using that by (simp add: exchanged_cases compared_def)
  then have "exchanged a b ` ?X a \<subseteq> ?Y b"
    by (auto simp: Y_def)
  then have "sortable (?X a) (size_of (?Y b))"
    by (rule sortable_unexchanged [OF part])
  moreover have "compared a b {a} = {b}"
    by (auto simp: compared_def)
  ultimately show "weight X a \<le> weight Y b"
    using bound [of a b 0] by simp
qed

theorem kraft: "sortable X k \<Longrightarrow> finite C \<Longrightarrow> sum (weight X) C \<le> 2 ^ k"
proof (induction arbitrary: C rule: sortable.induct)
  case (nested X k)
  have "size_of {v \<in> X. i \<in> v} = 0" for i
    using size_of_le [OF sortable_subset [OF sortable.nested [OF \<open>nested X\<close>]], of _ 0] by simp
  with \<open>finite C\<close> have "sum (weight X) C = card {i \<in> C. {i} \<in> X}"
    by (simp add: weight_def sum.If_cases Int_def)
  also have "\<dots> \<le> Suc 0"
  proof -
    have "{i} \<subseteq> {j} \<or> {j} \<subseteq> {i}" if "{i} \<in> X" "{j} \<in> X" for i j
      using \<open>nested X\<close> that unfolding nested_def by meson
    with \<open>finite C\<close> show ?thesis
      by (subst card_le_Suc0_iff_eq) fastforce+
  qed
  also have "\<dots> \<le> 2 ^ k"
    by simp
  finally show ?case .
next
  case (active a b X k)
  let ?Y = "compared a b ` X" and ?R = "C - {a, b}"
  have "a \<noteq> b"
    using \<open>active a b X\<close> by (auto simp: active_def occurs_def)
  have "sum (weight X) C \<le> sum (weight X) (insert a (insert b ?R))"
    using \<open>finite C\<close> by (intro sum_mono2) auto
  also have "\<dots> = weight X a + weight X b + sum (weight X) ?R"
    using \<open>finite C\<close> \<open>a \<noteq> b\<close> by simp
  also have "\<dots> \<le> weight ?Y b + weight ?Y b + (\<Sum>i \<in> ?R. 2 * weight ?Y i)"
    using weight_compared [OF active.hyps(2)] by (intro add_mono sum_mono) auto
  also have "\<dots> = 2 * sum (weight ?Y) (insert b ?R)"
    using \<open>finite C\<close> by (simp add: sum_distrib_left)
  also have "\<dots> \<le> 2 ^ Suc k"
    using active.IH [of "insert b ?R"] \<open>finite C\<close> by simp
  finally show ?case .
qed

text \<open>The one-cold rule is the one-hot rule for the negated set.\<close>

lemma weight_pruned:
  assumes "X \<subseteq> Pow {..<w}" and "sortable X k"
  obtains Z where "sortable Z k"
    and "\<And>i b. i < w \<Longrightarrow> unit_vector w hot i \<in> X \<Longrightarrow> at_least (pruned hot i X) b \<Longrightarrow> 2 ^ b \<le> weight Z i"
proof
  define Z where "Z = (if hot then X else negated w ` X)"
  show "sortable Z k"
    using assms by (simp add: Z_def sortable_negated)
  fix i b
  assume "i < w" and unit: "unit_vector w hot i \<in> X" and "at_least (pruned hot i X) b"
  then have bound: "at_least {v \<in> X. (i \<in> v) = hot} b"
    by (simp add: at_least_unpruned)
  have "{i} \<in> Z \<and> at_least {v \<in> Z. i \<in> v} b"
  proof (cases hot)
    case True
    with \<open>i < w\<close> have "unit_vector w hot i = {i}"
      by (auto simp: unit_vector_def)
    with True unit bound show ?thesis
      by (simp add: Z_def)
  next
    case False
    with \<open>i < w\<close> have "{i} = negated w (unit_vector w hot i)"
      and "{v \<in> Z. i \<in> v} = negated w ` {v \<in> X. (i \<in> v) = hot}"
      by (auto simp: unit_vector_def negated_def Z_def)
    moreover have "at_least (negated w ` {v \<in> X. (i \<in> v) = hot}) b"
      using assms(1) by (intro at_least_negated [OF bound]) auto
    ultimately show ?thesis
      using False unit by (simp add: Z_def)
  qed
  with sortable_size_of [OF \<open>sortable Z k\<close>, of "{v \<in> Z. i \<in> v}"] show "2 ^ b \<le> weight Z i"
    by (simp add: weight_def at_least_def)
qed

text \<open>\<open>2 ^ b < 2 * total\<close> says that \<open>total\<close> is positive and the ceiling of its logarithm at least \<open>b\<close>.\<close>

theorem huffman_rule:
  assumes "X \<subseteq> Pow {..<w}" and "distinct channels"
    and prunable: "\<And>i. i \<in> set channels \<Longrightarrow> i < w \<and> unit_vector w hot i \<in> X"
    and bounds: "list_all2 (\<lambda>i. at_least (pruned hot i X)) channels bounds"
    and enough: "(2::nat) ^ b < 2 * (\<Sum>c \<leftarrow> bounds. 2 ^ c)"
  shows "at_least X b"
  unfolding at_least_def
proof (intro allI impI)
  fix k
  assume "sortable X k"
  with assms(1) obtain Z where "sortable Z k" and weighs:
    "\<And>i b. i < w \<Longrightarrow> unit_vector w hot i \<in> X \<Longrightarrow> at_least (pruned hot i X) b \<Longrightarrow> 2 ^ b \<le> weight Z i"
    by (rule weight_pruned [where hot = hot]) blast
  from bounds prunable have "(\<Sum>c \<leftarrow> bounds. 2 ^ c) \<le> (\<Sum>i \<leftarrow> channels. weight Z i)"
    by (induction rule: list_all2_induct) (auto intro!: add_mono weighs)
  also have "\<dots> \<le> 2 ^ k"
    using \<open>distinct channels\<close> kraft [OF \<open>sortable Z k\<close>] by (simp add: sum_list_distinct_conv_sum_set)
  finally have "(2::nat) ^ b < 2 ^ Suc k"
    using enough unfolding power_Suc by linarith
  then show "b \<le> k"
    by (simp del: power_Suc)
qed

end
