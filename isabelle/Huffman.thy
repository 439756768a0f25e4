section \<open>The Huffman rule, as Kraft's inequality\<close>

theory Huffman
  imports Collapsible
begin

definition size_of :: "vector set \<Rightarrow> nat" where
  "size_of X = (LEAST k. collapsible X k)"

lemma size_of_le: "collapsible X k \<Longrightarrow> size_of X \<le> k"
  unfolding size_of_def by (rule Least_le)

lemma collapsible_size_of: "collapsible Y k \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> collapsible X (size_of X)"
  unfolding size_of_def by (rule LeastI) (rule collapsible_subset)

text \<open>
  Take the vectors that hold ones on some channels, and follow those ones through a comparator. If it meets one of
  them it is not active on these vectors, so they save it.
\<close>

definition above :: "vector \<Rightarrow> vector set \<Rightarrow> vector set" where
  "above u X = {v \<in> X. u \<subseteq> v}"

lemma collapsible_above: "collapsible X k \<Longrightarrow> collapsible (above u X) (size_of (above u X))"
  by (erule collapsible_size_of) (auto simp: above_def)

lemma size_of_above:
  assumes "collapsible (compared a b ` X) k"
  shows "size_of (above u X) \<le> size_of (above (compared a b u) (compared a b ` X)) + (if a \<in> u \<or> b \<in> u then 0 else 1)"
proof -
  let ?size = "size_of (above (compared a b u) (compared a b ` X))"
  have "compared a b ` above u X \<subseteq> above (compared a b u) (compared a b ` X)"
    using passed_mono [of u _ "[(a, b)]"] by (fastforce simp: above_def)
  then have rest: "collapsible (compared a b ` above u X) ?size"
    by (rule collapsible_subset [OF collapsible_above [OF assms]])
  have "a \<in> u \<or> b \<in> u \<Longrightarrow> \<not> active a b (above u X)"
    by (auto simp: active_def occurs_def above_def)
  with collapsible_inactive [OF rest] collapsible_compared [OF rest] show ?thesis
    by (simp add: size_of_le)
qed

text \<open>
  A prunable channel has the share \<open>2 ^ c(X/i)\<close>, any other none. The channels in \<open>B\<close> hold a one throughout and are
  passed over: the Huffman rule has none, and the two-value rule has that of the largest value.
\<close>

definition share :: "vector \<Rightarrow> vector set \<Rightarrow> nat \<Rightarrow> nat" where
  "share B X i = (if i \<notin> B \<and> insert i B \<in> X then 2 ^ size_of (above (insert i B) X) else 0)"

lemma share_compared:
  assumes "collapsible (compared a b ` X) k" and "a \<notin> B" "b \<notin> B"
  shows "share B X i \<le> (if i = a \<or> i = b then 1 else 2) * share B (compared a b ` X) (if i = a then b else i)"
proof (cases "i \<notin> B \<and> insert i B \<in> X")
  case True
  define j where "j = (if i = a then b else i)"
  have moved: "compared a b (insert i B) = insert j B" and "j \<notin> B"
    using assms(2,3) True by (auto simp: compared_def j_def)
  moreover from moved True have "insert j B \<in> compared a b ` X"
    by (metis imageI)
  moreover note size_of_above [OF assms(1), of "insert i B"]
  ultimately show ?thesis
    unfolding j_def [symmetric] using True assms(2,3) by (auto simp: share_def simp flip: power_Suc)
qed (auto simp: share_def)

theorem kraft: "collapsible X k \<Longrightarrow> \<forall>v \<in> X. B \<subseteq> v \<Longrightarrow> finite C \<Longrightarrow> sum (share B X) C \<le> 2 ^ k"
proof (induction arbitrary: C rule: collapsible.induct)
  case (collapsed X k)
  have "size_of (above u X) = 0" for u
    using size_of_le [OF collapsible_subset [OF collapsible.collapsed [OF \<open>collapsed X\<close>]], of _ 0]
    by (simp add: above_def)
  with \<open>finite C\<close> have "sum (share B X) C = card {i \<in> C. i \<notin> B \<and> insert i B \<in> X}"
    by (simp add: share_def sum.If_cases Int_def)
  also have "\<dots> \<le> Suc 0"
    using \<open>finite C\<close> collapsed_insert [OF \<open>collapsed X\<close>, of _ B] by (subst card_le_Suc0_iff_eq) auto
  also have "\<dots> \<le> 2 ^ k"
    by simp
  finally show ?case .
next
  case (active a b X k)
  let ?Y = "compared a b ` X" and ?R = "C - {a, b}"
  have "a \<noteq> b" and free: "a \<notin> B" "b \<notin> B"
    using \<open>active a b X\<close> active.prems(1) by (auto simp: active_def occurs_def)
  note step = share_compared [OF active.hyps(2) free]
  have beside: "share B X i \<le> 2 * share B ?Y i" if "i \<in> ?R" for i
    using that step [of i] by simp
  have "sum (share B X) C \<le> sum (share B X) (insert a (insert b ?R))"
    using \<open>finite C\<close> by (intro sum_mono2) auto
  also have "\<dots> = share B X a + share B X b + sum (share B X) ?R"
    using \<open>finite C\<close> \<open>a \<noteq> b\<close> by simp
  also have "\<dots> \<le> share B ?Y b + share B ?Y b + (\<Sum>i \<in> ?R. 2 * share B ?Y i)"
    using step [of a] step [of b] beside by (intro add_mono sum_mono) auto
  also have "\<dots> = 2 * sum (share B ?Y) (insert b ?R)"
    using \<open>finite C\<close> by (simp add: sum_distrib_left)
  also have "\<dots> \<le> 2 ^ Suc k"
  proof -
    have "\<forall>v \<in> ?Y. B \<subseteq> v"
      using active.prems(1) free by (auto simp: compared_def)
    with active.IH [of "insert b ?R"] \<open>finite C\<close> show ?thesis
      by simp
  qed
  finally show ?case .
qed

text \<open>The one-cold rule is the one-hot rule for the negated set.\<close>

lemma share_pruned:
  assumes "X \<subseteq> Pow {..<w}" and "collapsible X k"
  obtains Z where "collapsible Z k"
    and "\<And>i b. i < w \<Longrightarrow> unit_vector w hot i \<in> X \<Longrightarrow> at_least (pruned hot i X) b \<Longrightarrow> 2 ^ b \<le> share {} Z i"
proof
  define Z where "Z = (if hot then X else negated w ` X)"
  show "collapsible Z k"
    using assms by (simp add: Z_def collapsible_negated)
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
  with collapsible_size_of [OF \<open>collapsible Z k\<close>, of "{v \<in> Z. i \<in> v}"] show "2 ^ b \<le> share {} Z i"
    by (simp add: share_def above_def at_least_def)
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
  assume "collapsible X k"
  with assms(1) obtain Z where "collapsible Z k" and weighs:
    "\<And>i b. i < w \<Longrightarrow> unit_vector w hot i \<in> X \<Longrightarrow> at_least (pruned hot i X) b \<Longrightarrow> 2 ^ b \<le> share {} Z i"
    by (rule share_pruned [where hot = hot]) blast
  from bounds prunable have "(\<Sum>c \<leftarrow> bounds. 2 ^ c) \<le> (\<Sum>i \<leftarrow> channels. share {} Z i)"
    by (induction rule: list_all2_induct) (auto intro!: add_mono weighs)
  also have "\<dots> \<le> 2 ^ k"
    using \<open>distinct channels\<close> kraft [OF \<open>collapsible Z k\<close>, of "{}"] by (simp add: sum_list_distinct_conv_sum_set)
  finally have "(2::nat) ^ b < 2 ^ Suc k"
    using enough unfolding power_Suc by linarith
  then show "b \<le> k"
    by (simp del: power_Suc)
qed

end
