section \<open>Lower bounds for sets of vectors\<close>

theory Collapsible
  imports Vectors
begin

text \<open>
  A set is collapsed when it has at most one vector of each weight. \<open>collapsible X k\<close> says that at most \<open>k\<close>
  comparators bring \<open>X\<close> there, and \<open>at_least X b\<close> is \<open>c(X) \<ge> b\<close>. What is sorted is collapsed, so this implies the
  paper's \<open>s(X) \<ge> b\<close>. Weights are compared on the channels where two vectors differ, which suits the symmetries.
\<close>

definition collapsed :: "vector set \<Rightarrow> bool" where
  "collapsed X \<longleftrightarrow> (\<forall>u \<in> X. \<forall>v \<in> X. card (u - v) = card (v - u) \<longrightarrow> u = v)"

lemma collapsed_iff:
  assumes "X \<subseteq> Pow {..<w}"
  shows "collapsed X \<longleftrightarrow> inj_on card X"
proof -
  have "card (u - v) = card (v - u) \<longleftrightarrow> card u = card v" if "u \<in> X" "v \<in> X" for u v
  proof -
    from that assms have "finite u" "finite v"
      by (auto intro: finite_below)
    then show ?thesis
      using card_Int_Diff [of u v] card_Int_Diff [of v u] by (simp add: Int_commute)
  qed
  then show ?thesis
    by (simp add: collapsed_def inj_on_def)
qed

lemma collapsed_insert: "collapsed X \<Longrightarrow> insert i B \<in> X \<Longrightarrow> insert j B \<in> X \<Longrightarrow> i \<notin> B \<Longrightarrow> j \<notin> B \<Longrightarrow> i = j"
proof (rule ccontr)
  assume X: "collapsed X" "insert i B \<in> X" "insert j B \<in> X" and new: "i \<notin> B" "j \<notin> B" "i \<noteq> j"
  from new have "insert i B - insert j B = {i}" and "insert j B - insert i B = {j}"
    by auto
  then have "card (insert i B - insert j B) = card (insert j B - insert i B)"
    by simp
  with X have "insert i B = insert j B"
    unfolding collapsed_def by meson
  with new show False
    by blast
qed

inductive collapsible :: "vector set \<Rightarrow> nat \<Rightarrow> bool" where
  collapsed: "collapsed X \<Longrightarrow> collapsible X k"
| active: "active i j X \<Longrightarrow> collapsible (compared i j ` X) k \<Longrightarrow> collapsible X (Suc k)"

definition at_least :: "vector set \<Rightarrow> nat \<Rightarrow> bool" where
  "at_least X b \<longleftrightarrow> (\<forall>k. collapsible X k \<longrightarrow> b \<le> k)"

lemma at_least_0 [simp]: "at_least X 0"
  by (simp add: at_least_def)

lemma at_least_weaken: "at_least X b \<Longrightarrow> a \<le> b \<Longrightarrow> at_least X a"
  by (auto simp: at_least_def)


subsection \<open>Symmetries\<close>

text \<open>Channels may be renamed, and those that hold the same value in every vector may be left out.\<close>

lemma collapsible_renamed:
  assumes "collapsible X k" and "inj f" and "\<And>i u v. i \<notin> range f \<Longrightarrow> u \<in> X \<Longrightarrow> v \<in> X \<Longrightarrow> i \<in> u \<Longrightarrow> i \<in> v"
  shows "collapsible (vimage f ` X) k"
  using assms(1,3)
proof (induction rule: collapsible.induct)
  case (collapsed X k)
  have "card (f -` u - f -` v) = card (u - v)" if "u \<in> X" "v \<in> X" for u v
  proof -
    from that collapsed.prems have "u - v \<subseteq> range f"
      by blast
    from card_vimage_inj [OF \<open>inj f\<close> this] show ?thesis
      by (simp add: vimage_Diff)
  qed
  with \<open>collapsed X\<close> have "collapsed (vimage f ` X)"
    unfolding collapsed_def by (simp, metis)
  then show ?case
    by (rule collapsible.collapsed)
next
  case (active i j X k)
  then have "i \<in> range f" and "j \<in> range f"
    unfolding active_def occurs_def by meson+
  then obtain a b where ab: "i = f a" "j = f b"
    by blast
  have "collapsible (vimage f ` compared i j ` X) k"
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
  ultimately have "collapsible (compared a b ` vimage f ` X) k"
    by (simp add: image_image)
  moreover have "active a b (vimage f ` X)"
    using \<open>active i j X\<close> by (simp add: ab active_def occurs_def)
  ultimately show ?case
    by (simp add: collapsible.active)
qed

lemma collapsible_exchanged: "collapsible X k \<Longrightarrow> collapsible (exchanged i j ` X) k"
  using collapsible_renamed [of X k "other i j"] bij_other [of i j] by (simp add: exchanged_def bij_def)

lemma collapsible_unexchanged: "collapsible (exchanged i j ` X) k \<Longrightarrow> collapsible X k"
  using collapsible_exchanged [of "exchanged i j ` X" k i j] by (simp add: image_image)

lemma collapsible_negated: "collapsible X k \<Longrightarrow> X \<subseteq> Pow {..<w} \<Longrightarrow> collapsible (negated w ` X) k"
proof (induction rule: collapsible.induct)
  case (collapsed X k)
  then have "negated w u - negated w v = v - u" if "v \<in> X" for u v
    using that by (auto simp: negated_def)
  with \<open>collapsed X\<close> have "collapsed (negated w ` X)"
    unfolding collapsed_def by (simp, metis)
  then show ?case
    by (rule collapsible.collapsed)
next
  case (active i j X k)
  then have below: "i < w" "j < w"
    using active_below by blast+
  with active.prems have "compared i j ` X \<subseteq> Pow {..<w}"
    by (auto simp: compared_def)
  moreover have "negated w (compared i j v) = compared j i (negated w v)" for v
    using below by (auto simp: negated_def compared_def)
  ultimately have "collapsible (compared j i ` negated w ` X) k"
    using active.IH by (simp add: image_image)
  moreover have "active j i (negated w ` X)"
    using \<open>active i j X\<close> below by (auto simp: active_def occurs_def negated_def)
  ultimately show ?case
    by (simp add: collapsible.active)
qed

lemma at_least_negated: "at_least X b \<Longrightarrow> X \<subseteq> Pow {..<w} \<Longrightarrow> at_least (negated w ` X) b"
proof -
  assume "at_least X b" and "X \<subseteq> Pow {..<w}"
  moreover have "negated w ` X \<subseteq> Pow {..<w}"
    by (auto simp: negated_def)
  ultimately show ?thesis
    using collapsible_negated [of "negated w ` X" _ w] by (simp add: at_least_def negated_negated)
qed

lemma at_least_permuted:
  assumes "at_least X b" and "bij (source ps)"
  shows "at_least (permuted ps ` X) b"
proof -
  have "bij (inv (source ps))"
    using assms(2) by (rule bij_imp_bij_inv)
  moreover have "inv (source ps) -` permuted ps v = v" for v
    using assms(2) by (auto simp: permuted_def bij_def surj_f_inv_f)
  ultimately have "collapsible X k" if "collapsible (permuted ps ` X) k" for k
    using collapsible_renamed [OF that, of "inv (source ps)"] by (simp add: image_image bij_def)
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
  have "collapsible (vimage ?skip ` {v \<in> X. (i \<in> v) = hot}) k" if "collapsible {v \<in> X. (i \<in> v) = hot} k" for k
    by (rule collapsible_renamed [OF that inj], drule skipped) simp
  with assms show ?thesis
    by (simp add: at_least_def pruned_def deleted_def)
qed


subsection \<open>Comparators that are not active, and subsets\<close>

lemma collapsible_Suc: "collapsible X k \<Longrightarrow> collapsible X (Suc k)"
  by (induction rule: collapsible.induct) (auto intro: collapsible.intros)

text \<open>A comparator that is not active only permutes the set.\<close>

lemma collapsible_inactive:
  assumes "collapsible (compared i j ` X) k" and "\<not> active i j X"
  shows "collapsible X k"
proof (cases "occurs i j X")
  case True
  with assms(2) have "compared i j ` X = exchanged i j ` X"
    by (intro image_cong) (auto simp: active_def occurs_def compared_def exchanged_cases)
  with assms(1) show ?thesis
    by (metis collapsible_unexchanged)
next
  case False
  then have "compared i j ` X = (\<lambda>v. v) ` X"
    by (intro image_cong) (auto simp: occurs_def compared_def)
  with assms(1) show ?thesis
    by simp
qed

lemma collapsible_compared: "collapsible (compared i j ` X) k \<Longrightarrow> collapsible X (Suc k)"
  by (meson collapsible.active collapsible_Suc collapsible_inactive)

lemma collapsible_outputs: "collapsed (outputs net X) \<Longrightarrow> collapsible X (length net)"
proof (induction net arbitrary: X)
  case (Cons c net)
  obtain i j where "c = (i, j)"
    by fastforce
  with Cons have "collapsible (compared i j ` X) (length net)"
    by simp
  from collapsible_compared [OF this] show ?case
    by simp
qed (simp add: collapsible.collapsed)

lemma collapsible_subset: "collapsible Y k \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> collapsible X k"
proof (induction arbitrary: X rule: collapsible.induct)
  case (collapsed Y k)
  then show ?case
    by (intro collapsible.collapsed) (meson collapsed_def subsetD)
next
  case (active i j Y k)
  then show ?case
    by (meson image_mono collapsible_compared)
qed

lemma at_least_superset: "at_least X b \<Longrightarrow> X \<subseteq> Y \<Longrightarrow> at_least Y b"
  by (meson at_least_def collapsible_subset)


subsection \<open>The trivial and successor rules\<close>

lemma crowded_not_collapsed:
  assumes "X \<subseteq> Pow {..<w}" and "w + 1 < card X"
  shows "\<not> inj_on card X"
proof
  have "card v \<le> w" if "v \<in> X" for v
    using that assms(1) card_mono [of "{..<w}" v] by auto
  moreover assume "inj_on card X"
  ultimately have "card X \<le> card {..w}"
    by (intro card_inj_on_le) auto
  with assms(2) show False
    by simp
qed

text \<open>The first comparator can be taken to point upwards.\<close>

lemma collapsible_first:
  assumes "collapsible X k" and "X \<subseteq> Pow {..<w}" and "\<not> collapsed X"
  obtains i j m where "k = Suc m" "i < j" "j < w" "active i j X" "collapsible (compared i j ` X) m"
  using assms(1)
proof cases
  case (active i j m)
  moreover have "active j i X"
    using \<open>active i j X\<close> by (simp add: active_def)
  moreover have "collapsible (compared j i ` X) m"
    using collapsible_exchanged [OF \<open>collapsible (compared i j ` X) m\<close>, of i j]
    by (simp add: image_image compared_reversed [of j i])
  moreover have "i < j \<and> j < w \<or> j < i \<and> i < w"
    using active_below [OF \<open>active i j X\<close> assms(2)] by auto
  ultimately show ?thesis
    using that by blast
qed (use assms(3) in simp)

theorem successor_rule:
  assumes "X \<subseteq> Pow {..<w}" and "\<not> collapsed X"
    and successors: "\<And>i j. i < j \<Longrightarrow> j < w \<Longrightarrow> active i j X \<Longrightarrow> at_least (compared i j ` X) b"
  shows "at_least X (Suc b)"
  unfolding at_least_def
proof (intro allI impI)
  fix k
  assume "collapsible X k"
  from collapsible_first [OF this assms(1,2)] successors show "Suc b \<le> k"
    by (metis Suc_le_mono at_least_def)
qed

corollary trivial_rule: "X \<subseteq> Pow {..<w} \<Longrightarrow> \<not> collapsed X \<Longrightarrow> at_least X 1"
  using successor_rule [of X w 0] by simp


subsection \<open>The drop and touch rules\<close>

theorem drop_rule: "at_least (pruned hot i X) b \<Longrightarrow> at_least X b"
  by (erule at_least_superset [OF at_least_unpruned]) blast

text \<open>Some comparator acts on a channel where the set is split. The first one is not active on either part.\<close>

lemma collapsible_touched:
  assumes "collapsible X k" and "X \<subseteq> Pow {..<w}" and "split_on i X"
  shows "\<exists>m < k. collapsible {v \<in> X. (i \<in> v) = hot} m"
  using assms
proof (induction rule: collapsible.induct)
  case (collapsed X k)
  then have "inj_on card X"
    by (simp add: collapsed_iff)
  with \<open>split_on i X\<close> show ?case
    unfolding split_on_def inj_on_def by blast
next
  case (active a b X k)
  let ?part = "\<lambda>X. {v \<in> X. (i \<in> v) = hot}"
  show ?case
  proof (cases "i = a \<or> i = b")
    case True
    then have "\<not> active a b (?part X)"
      by (auto simp: active_def occurs_def)
    moreover have "collapsible (compared a b ` ?part X) k"
      by (rule collapsible_subset [OF active.hyps(2)]) blast
    ultimately show ?thesis
      using collapsible_inactive by blast
  next
    case False
    then have kept: "i \<in> compared a b v \<longleftrightarrow> i \<in> v" for v
      by (simp add: compared_def)
    with \<open>split_on i X\<close> have "split_on i (compared a b ` X)"
      by (simp add: split_on_def)
    moreover have "compared a b ` X \<subseteq> Pow {..<w}"
      using active_below [OF active.hyps(1) active.prems(1)] active.prems(1) by (simp add: compared_below)
    moreover have "?part (compared a b ` X) = compared a b ` ?part X"
      using kept by auto
    ultimately obtain m where "m < k" and "collapsible (compared a b ` ?part X) m"
      using active.IH by auto
    then show ?thesis
      by (intro exI [of _ "Suc m"]) (simp add: collapsible_compared)
  qed
qed

theorem touch_rule:
  assumes "X \<subseteq> Pow {..<w}" and "split_on i X" and "at_least (pruned hot i X) b"
  shows "at_least X (Suc b)"
  using collapsible_touched [OF _ assms(1,2), of _ hot] at_least_unpruned [OF assms(3)]
  unfolding at_least_def by (meson Suc_leI le_less_trans)

end
