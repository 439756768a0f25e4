section \<open>Lower bounds for sets of vectors\<close>

theory Sortable
  imports Vectors
begin

text \<open>
  A set is sorted up to a permutation of the channels when its vectors are nested. \<open>sortable X k\<close> says that
  at most \<open>k\<close> comparators bring \<open>X\<close> there, and \<open>at_least X b\<close> is the paper's \<open>s(X) \<ge> b\<close>.
\<close>

definition nested :: "vector set \<Rightarrow> bool" where
  "nested X \<longleftrightarrow> (\<forall>u \<in> X. \<forall>v \<in> X. u \<subseteq> v \<or> v \<subseteq> u)"

inductive sortable :: "vector set \<Rightarrow> nat \<Rightarrow> bool" where
  nested: "nested X \<Longrightarrow> sortable X k"
| active: "active i j X \<Longrightarrow> sortable (compared i j ` X) k \<Longrightarrow> sortable X (Suc k)"

definition at_least :: "vector set \<Rightarrow> nat \<Rightarrow> bool" where
  "at_least X b \<longleftrightarrow> (\<forall>k. sortable X k \<longrightarrow> b \<le> k)"

lemma at_least_0 [simp]: "at_least X 0"
  by (simp add: at_least_def)

lemma at_least_weaken: "at_least X b \<Longrightarrow> a \<le> b \<Longrightarrow> at_least X a"
  by (auto simp: at_least_def)


subsection \<open>Symmetries\<close>

text \<open>Channels may be renamed, and those that hold the same value in every vector may be left out.\<close>

lemma sortable_renamed:
  assumes "sortable X k" and "inj f" and "\<And>i u v. i \<notin> range f \<Longrightarrow> u \<in> X \<Longrightarrow> v \<in> X \<Longrightarrow> i \<in> u \<Longrightarrow> i \<in> v"
  shows "sortable (vimage f ` X) k"
  using assms(1,3)
proof (induction rule: sortable.induct)
  case (nested X k)
  from \<open>nested X\<close> have "nested (vimage f ` X)"
    unfolding nested_def by (simp, meson vimage_mono)
  then show ?case
    by (rule sortable.nested)
next
  case (active i j X k)
  then have "i \<in> range f" and "j \<in> range f"
    unfolding active_def occurs_def by meson+
  then obtain a b where ab: "i = f a" "j = f b"
    by blast
  have "sortable (vimage f ` compared i j ` X) k"
  proof (rule active.IH)
    fix c u v
    assume c: "c \<notin> range f" and "u \<in> compared i j ` X" "v \<in> compared i j ` X" "c \<in> u"
    then obtain x y where "x \<in> X" "y \<in> X" "u = compared i j x" "v = compared i j y"
      by (meson imageE)
    moreover have "c \<in> compared i j z \<longleftrightarrow> c \<in> z" for z
      using c ab by (auto simp: compared_def)
    ultimately show "c \<in> v"
      using active.prems [OF c, of x y] \<open>c \<in> u\<close> by simp
  qed
  moreover have "f -` compared i j v = compared a b (f -` v)" for v
    using \<open>inj f\<close> by (auto simp: ab compared_def inj_eq)
  ultimately have "sortable (compared a b ` vimage f ` X) k"
    by (simp add: image_image)
  moreover have "active a b (vimage f ` X)"
    using \<open>active i j X\<close> by (simp add: ab active_def occurs_def)
  ultimately show ?case
    by (simp add: sortable.active)
qed

lemma sortable_exchanged: "sortable X k \<Longrightarrow> sortable (exchanged i j ` X) k"
  using sortable_renamed [of X k "other i j"] bij_other [of i j] by (simp add: exchanged_def bij_def)

lemma sortable_unexchanged: "sortable (exchanged i j ` X) k \<Longrightarrow> sortable X k"
  using sortable_exchanged [of "exchanged i j ` X" k i j] by (simp add: image_image)

lemma sortable_negated: "sortable X k \<Longrightarrow> X \<subseteq> Pow {..<w} \<Longrightarrow> sortable (negated w ` X) k"
proof (induction rule: sortable.induct)
  case (nested X k)
  from \<open>nested X\<close> have "nested (negated w ` X)"
    unfolding nested_def negated_def by (simp, meson Diff_mono order_refl)
  then show ?case
    by (rule sortable.nested)
next
  case (active i j X k)
  then have below: "i < w" "j < w"
    using active_below by blast+
  with active.prems have "compared i j ` X \<subseteq> Pow {..<w}"
    by (auto simp: compared_def)
  moreover have "negated w (compared i j v) = compared j i (negated w v)" for v
    using below by (auto simp: negated_def compared_def)
  ultimately have "sortable (compared j i ` negated w ` X) k"
    using active.IH by (simp add: image_image)
  moreover have "active j i (negated w ` X)"
    using \<open>active i j X\<close> below by (auto simp: active_def occurs_def negated_def)
  ultimately show ?case
    by (simp add: sortable.active)
qed

lemma at_least_negated: "at_least X b \<Longrightarrow> X \<subseteq> Pow {..<w} \<Longrightarrow> at_least (negated w ` X) b"
proof -
  assume "at_least X b" and "X \<subseteq> Pow {..<w}"
  moreover have "negated w ` X \<subseteq> Pow {..<w}"
    by (auto simp: negated_def)
  ultimately show ?thesis
    using sortable_negated [of "negated w ` X" _ w] by (simp add: at_least_def negated_negated)
qed

lemma at_least_permuted:
  assumes "at_least X b" and "bij (source ps)"
  shows "at_least (permuted ps ` X) b"
proof -
  have "bij (inv (source ps))"
    using assms(2) by (rule bij_imp_bij_inv)
  moreover have "inv (source ps) -` permuted ps v = v" for v
    using assms(2) by (auto simp: permuted_def bij_def surj_f_inv_f)
  ultimately have "sortable X k" if "sortable (permuted ps ` X) k" for k
    using sortable_renamed [OF that, of "inv (source ps)"] by (simp add: image_image bij_def)
  with assms(1) show ?thesis
    by (simp add: at_least_def)
qed

lemma at_least_unpruned:
  assumes "at_least (pruned hot i X) b"
  shows "at_least {v \<in> X. (i \<in> v) = hot} b"
proof -
  let ?skip = "\<lambda>k. if k < i then k else Suc k"
  have inj: "inj ?skip"
    by (auto simp: inj_def)
  have "c \<in> range ?skip" if "c \<noteq> i" for c
    using that by (intro range_eqI [of _ _ "if c < i then c else c - 1"]) auto
  then have skipped: "c \<notin> range ?skip \<Longrightarrow> c = i" for c
    by meson
  have "sortable (vimage ?skip ` {v \<in> X. (i \<in> v) = hot}) k" if "sortable {v \<in> X. (i \<in> v) = hot} k" for k
    by (rule sortable_renamed [OF that inj], drule skipped) simp
  with assms show ?thesis
    by (simp add: at_least_def pruned_def deleted_def)
qed


subsection \<open>Comparators that are not active, and subsets\<close>

lemma sortable_Suc: "sortable X k \<Longrightarrow> sortable X (Suc k)"
  by (induction rule: sortable.induct) (auto intro: sortable.intros)

text \<open>A comparator that is not active only permutes the set.\<close>

lemma sortable_compared:
  assumes "sortable (compared i j ` X) k"
  shows "sortable X (Suc k)"
proof -
  consider "active i j X" | "\<not> occurs i j X" | "\<not> occurs j i X"
    by (auto simp: active_def)
  then show ?thesis
  proof cases
    case 1
    then show ?thesis
      using assms by (rule sortable.active)
  next
    case 2
    then have "compared i j ` X = (\<lambda>v. v) ` X"
      by (intro image_cong) (auto simp: occurs_def compared_def)
    with assms show ?thesis
      by (simp add: sortable_Suc)
  next
    case 3
    then have "compared i j ` X = exchanged i j ` X"
      by (intro image_cong) (auto simp: occurs_def compared_def exchanged_cases)
    with assms show ?thesis
      by (metis sortable_Suc sortable_unexchanged)
  qed
qed

lemma sortable_outputs: "nested (outputs net X) \<Longrightarrow> sortable X (length net)"
proof (induction net arbitrary: X)
  case (Cons c net)
  obtain i j where "c = (i, j)"
    by fastforce
  with Cons have "sortable (compared i j ` X) (length net)"
    by simp
  from sortable_compared [OF this] show ?case
    by simp
qed (simp add: sortable.nested)

lemma sortable_subset: "sortable Y k \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> sortable X k"
proof (induction arbitrary: X rule: sortable.induct)
  case (nested Y k)
  then show ?case
    by (intro sortable.nested) (meson nested_def subsetD)
next
  case (active i j Y k)
  then show ?case
    by (meson image_mono sortable_compared)
qed

lemma at_least_superset: "at_least X b \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> at_least Y b"
  by (meson at_least_def sortable_subset)


subsection \<open>The pigeon-hole and successor rules\<close>

lemma card_nested:
  assumes "nested X" and "X \<subseteq> Pow {..<w}"
  shows "card X \<le> w + 1"
proof -
  have finite: "finite v" and small: "card v \<le> w" if "v \<in> X" for v
    using that assms(2) finite_subset [of v "{..<w}"] card_mono [of "{..<w}" v] by auto
  have "inj_on card X"
    using \<open>nested X\<close> finite unfolding inj_on_def nested_def by (metis card_subset_eq)
  then have "card X \<le> card {..w}"
    using small by (intro card_inj_on_le) auto
  then show ?thesis
    by simp
qed

theorem successor_rule:
  assumes "X \<subseteq> Pow {..<w}" and "w + 1 < card X"
    and successors: "\<And>i j. i < j \<Longrightarrow> j < w \<Longrightarrow> active i j X \<Longrightarrow> at_least (compared i j ` X) b"
  shows "at_least X (Suc b)"
  unfolding at_least_def
proof (intro allI impI)
  fix k
  assume "sortable X k"
  then show "Suc b \<le> k"
  proof cases
    case nested
    with assms(1,2) show ?thesis
      using card_nested [of X w] by simp
  next
    case (active i j m)
    moreover have "active j i X"
      using \<open>active i j X\<close> by (simp add: active_def)
    moreover have "sortable (compared j i ` X) m"
      using sortable_exchanged [OF \<open>sortable (compared i j ` X) m\<close>, of i j]
      by (simp add: image_image compared_reversed [of j i])
    moreover have "i < j \<and> j < w \<or> j < i \<and> i < w"
      using active_below [OF \<open>active i j X\<close> assms(1)] by auto
    ultimately show ?thesis
      using successors [of i j] successors [of j i] by (auto simp: at_least_def)
  qed
qed

corollary pigeon_hole_rule: "X \<subseteq> Pow {..<w} \<Longrightarrow> w + 1 < card X \<Longrightarrow> at_least X 1"
  using successor_rule [of X w 0] by simp

end
