section \<open>The checker is sound\<close>

theory Soundness
  imports Checker
begin

primrec true_fact :: "fact \<Rightarrow> bool" where
  "true_fact (Fact w b t) \<longleftrightarrow> shaped w t \<and> at_least (vectors w t) b"
| "true_fact (Profile n b f) \<longleftrightarrow> forces n f b"

lemma on_channels_iff: "on_channels n net = fits n net"
  by (simp add: on_channels_def fits_def list_all_iff)

lemma in_order: "in_order least n select \<Longrightarrow> \<forall>(a, b) \<in> set select. a \<le> b \<and> b < n"
  by (induction least n select rule: in_order.induct) simp_all

lemma root_set: "shaped n (root_set n select)" "vectors n (root_set n select) = root_inputs n select"
  by (simp_all add: root_set_def root_inputs_def full layers_from split: list.split del: edge_weights.simps)

lemma finished_sound:
  assumes "finished n select (run_network n net (full n))" and "fits n net" and "in_order 0 n select"
  shows "solves n select net"
proof -
  let ?t = "run_network n net (full n)"
  have outputs: "shaped n ?t" "vectors n ?t = outputs net (Pow {..<n})"
    using run_network [OF full(1), of net n] \<open>fits n net\<close> by (simp_all add: full fits_def)
  have "sorts n net" if "select = []"
    using assms(1,2) that outputs
    by (intro zero_one_principle) (auto simp: finished_def ascending_def list_all_iff has_10_iff)
  moreover have "places n net a b" if chosen: "(a, b) \<in> set select" for a b
  proof -
    from chosen assms(1) in_order [OF assms(3)] have "placing n select ?t" and "b < n"
      by (auto simp: finished_def split: list.splits)
    from placing [OF this(1) outputs(1) chosen] \<open>b < n\<close> show ?thesis
      unfolding places_iff [OF \<open>fits n net\<close> \<open>b < n\<close>] outputs(2) outputs_def
      by (intro exI [of _ "{a..b}"]) auto
  qed
  ultimately show ?thesis
    using \<open>fits n net\<close> by (auto simp: solves_def)
qed

lemma in_active_from:
  assumes "a < b" "b < w" "has_10 w a b t" "has_10 w b a t" and "j < b \<or> j = b \<and> i \<le> a"
  shows "(a, b) \<in> set (active_from w t i j)"
  using assms
proof (induction w t i j rule: active_from.induct)
  case (1 w t i j)
  from "1.prems" have "\<not> w \<le> j"
    by linarith
  consider "j \<le> i" | "i = a" "j = b" | "\<not> j \<le> i" "j < b \<or> j = b \<and> Suc i \<le> a"
    using "1.prems"(5) by linarith
  then show ?case
  proof cases
    assume "j \<le> i"
    with "1.prems" have "(a, b) \<in> set (active_from w t 0 (Suc j))"
      by (intro "1.IH"(1) [OF \<open>\<not> w \<le> j\<close>]) auto
    with \<open>\<not> w \<le> j\<close> \<open>j \<le> i\<close> show ?thesis
      by (subst active_from.simps) simp
  next
    assume "i = a" "j = b"
    with "1.prems"(1-4) show ?thesis
      by (subst active_from.simps) simp
  next
    assume "\<not> j \<le> i" and later: "j < b \<or> j = b \<and> Suc i \<le> a"
    with \<open>\<not> w \<le> j\<close> "1.IH"(2) [OF \<open>\<not> w \<le> j\<close> \<open>\<not> j \<le> i\<close> "1.prems"(1-4) later] show ?thesis
      by (subst active_from.simps) (simp add: Let_def)
  qed
qed

context
  fixes facts :: "nat \<Rightarrow> fact" and known :: nat
  assumes earlier: "\<And>s. s < known \<Longrightarrow> true_fact (facts s)"
begin

lemma witness_bound_sound:
  assumes bound: "witness_bound facts known w target witness = Some b" and "shaped w target"
  shows "at_least (vectors w target) b"
proof (cases witness)
  case NoStep
  with assms show ?thesis
    using trivial_rule [OF vectors_below] by (auto simp: uncollapsed_iff)
next
  case (FromStep neg ps s)
  with bound obtain t u where "s < known" "facts s = Fact w b t"
    and permute: "permute w w ps (if neg then mirror w t else t) = Some u" and "is_subset w u target"
    by (cases "facts s") (fastforce split: if_split_asm option.split_asm)+
  with earlier [of s] have "shaped w (if neg then mirror w t else t)"
    and "at_least (vectors w (if neg then mirror w t else t)) b"
    by (simp_all add: mirror at_least_negated vectors_below)
  with Bitmap_Moves.permute [OF permute] have "at_least (vectors w u) b"
    by (simp add: at_least_permuted)
  with \<open>is_subset w u target\<close> show ?thesis
    by (meson at_least_superset is_subset)
qed

lemma gives_sound: "gives facts known w target witness b \<Longrightarrow> shaped w target \<Longrightarrow> at_least (vectors w target) b"
  by (auto simp: gives_def split: option.splits intro: at_least_weaken witness_bound_sound)

lemma huffman_sum_sound:
  assumes "huffman_sum facts known w t hot channels witnesses = Some weights"
    and "shaped (Suc w) t" and "\<forall>i \<in> set channels. i \<le> w"
  shows "\<exists>bounds. list_all2 (\<lambda>i. at_least (pruned hot i (vectors (Suc w) t))) channels bounds \<and>
    weights = of_nat (\<Sum>c \<leftarrow> bounds. 2 ^ c)"
  using assms
proof (induction channels arbitrary: witnesses weights)
  case Nil
  then show ?case
    by (cases witnesses) simp_all
next
  case (Cons i channels)
  then obtain witness rest b later where first: "witness_bound facts known w (prune hot i w t) witness = Some b"
    and rest: "huffman_sum facts known w t hot channels rest = Some later" and "weights = 2 ^ b + later"
    by (cases witnesses) (auto simp: two_to_def split: option.splits)
  moreover have "at_least (pruned hot i (vectors (Suc w) t)) b"
    using witness_bound_sound [OF first] prune [of w t i hot] Cons.prems by simp
  moreover obtain bounds where "list_all2 (\<lambda>i. at_least (pruned hot i (vectors (Suc w) t))) channels bounds"
    and "later = of_nat (\<Sum>c \<leftarrow> bounds. 2 ^ c)"
    using Cons.IH [OF rest] Cons.prems by auto
  ultimately show ?case
    by (intro exI [of _ "b # bounds"]) simp
qed

lemma huffman_step_sound:
  assumes "step_holds facts known (Fact w b t) (Huffman hot witnesses)"
  shows "at_least (vectors w t) b"
proof -
  let ?channels = "prunable_channels w hot t"
  from assms obtain weights where "shaped w t" "Suc (w - 1) = w" and enough: "2 ^ b < 2 * weights"
    and sum: "huffman_sum facts known (w - 1) t hot ?channels witnesses = Some weights"
    by (auto simp: two_to_def split: option.splits)
  moreover have "\<forall>i \<in> set ?channels. i \<le> w - 1"
    by (auto simp: prunable_channels_def)
  ultimately obtain bounds where bounds: "list_all2 (\<lambda>i. at_least (pruned hot i (vectors w t))) ?channels bounds"
    and "weights = of_nat (\<Sum>c \<leftarrow> bounds. 2 ^ c)"
    using huffman_sum_sound [OF sum] by metis
  with enough have "(of_nat (2 ^ b) :: integer) < of_nat (2 * (\<Sum>c \<leftarrow> bounds. 2 ^ c))"
    by simp
  then show ?thesis
    unfolding of_nat_less_iff using \<open>shaped w t\<close>
    by (intro huffman_rule [OF vectors_below _ _ bounds]) (auto simp: prunable_channels_def has_unit_iff)
qed

lemma successors_step_sound:
  assumes holds: "step_holds facts known (Fact w b t) (Successors witnesses)"
  shows "at_least (vectors w t) b"
proof -
  from holds have "shaped w t" "b = Suc (b - 1)" and uncollapsed: "\<not> collapsed (vectors w t)"
    by (auto simp: uncollapsed_iff)
  have "at_least (compared i j ` vectors w t) (b - 1)" if "i < j" "j < w" "active i j (vectors w t)" for i j
  proof -
    from that \<open>shaped w t\<close> have "(i, j) \<in> set (active_comparators w t)"
      unfolding active_comparators_def by (intro in_active_from) (auto simp: active_def has_10_iff)
    with holds obtain witness where "gives facts known w (compare_up i j w t) witness (b - 1)"
      by (force simp: in_set_conv_nth list_all2_conv_all_nth)
    from gives_sound [OF this] show ?thesis
      using that \<open>shaped w t\<close> by (simp add: compare_up)
  qed
  with successor_rule [OF vectors_below uncollapsed] \<open>b = Suc (b - 1)\<close> show ?thesis
    by metis
qed

lemma pruned_sound:
  assumes "gives facts known (w - 1) (prune hot i (w - 1) t) witness b" "shaped w t" "i < w"
  shows "at_least (pruned hot i (vectors w t)) b"
  using assms(2,3) gives_sound [OF assms(1)] prune [of "w - 1" t i hot] by simp

lemma touch_step_sound:
  assumes "step_holds facts known (Fact w b t) (Touch hot i witness)"
  shows "at_least (vectors w t) b"
proof -
  from assms have "at_least (vectors w t) (Suc (b - 1))"
    by (intro touch_rule [OF vectors_below is_split pruned_sound [of w hot i t witness]]) simp_all
  then show ?thesis
    by (rule at_least_weaken) simp
qed

lemma gives_profile_sound:
  assumes "gives_profile facts known n target b witness"
  shows "forces n target b"
proof (cases witness)
  case NoStep
  with assms show ?thesis
    by (simp add: kraft_sum)
next
  case (FromStep neg ps s)
  with assms earlier [of s] show ?thesis
    by (cases "facts s") (auto intro: subsumes forces_weaken)
qed

lemma two_values_step_sound:
  assumes "step_holds facts known (Fact w b t) (TwoValues paths rest)"
  shows "at_least (vectors w t) b"
proof -
  from assms obtain c where all: "is_subset w (full w) t" and rest: "witness_bound facts known (w - 2) (full (w - 2)) rest = Some c"
    and paths: "gives_profile facts known w first_profile (b - c) paths"
    by (auto split: option.splits)
  from gives_profile_sound [OF paths] witness_bound_sound [OF rest full(1)] have "at_least (Pow {..<w}) (b - c + c)"
    unfolding full(2) by (rule two_value_rule)
  then have "at_least (Pow {..<w}) b"
    by (rule at_least_weaken) simp
  with is_subset [OF all] show ?thesis
    unfolding full(2) by (meson at_least_superset)
qed

lemma profile_step_sound:
  assumes "step_holds facts known (Profile n P f) reason"
  shows "forces n f P"
proof -
  from assms obtain witnesses where "unsettled (entries n f)"
    and given: "list_all2 (\<lambda>(i, j). gives_profile facts known n (after i j f) P) (meeting n (entries n f)) witnesses"
    by (cases reason) (auto simp: Let_def split: if_splits)
  have successor: "forces n (after a b f) P" if "(a, b) \<in> set (meeting n (entries n f))" for a b
    using that given by (force simp: in_set_conv_nth list_all2_conv_all_nth intro: gives_profile_sound)
  from \<open>unsettled (entries n f)\<close> obtain p q r s where "entry n f p q" "entry n f r s" "(p, q) \<noteq> (r, s)"
    by (rule unsettled)
  then show ?thesis
    by (rule profile_successor_rule) (meson successor in_entries in_meeting)
qed

lemma step_sound:
  assumes "step_holds facts known stated reason"
  shows "true_fact stated"
proof (cases stated)
  case (Fact w b t)
  with assms have "shaped w t"
    by (cases reason) simp_all
  moreover have "at_least (vectors w t) b"
  proof (cases reason)
    case (Drop hot i witness)
    with assms Fact show ?thesis
      by (intro drop_rule [OF pruned_sound [of w hot i t witness]]) simp_all
  next
    case ProfileSuccessors
    with assms Fact show ?thesis
      by simp
  qed (use assms Fact huffman_step_sound successors_step_sound touch_step_sound two_values_step_sound in metis)+
  ultimately show ?thesis
    by (simp add: Fact)
next
  case (Profile n b f)
  with assms show ?thesis
    by (metis profile_step_sound true_fact.simps(2))
qed

lemma judge_sound:
  assumes accepted: "judge facts known claim = Accepted n select prefix lower upper"
  shows "needs n select prefix lower \<and> (\<forall>u. upper = Some u \<longrightarrow> suffices n select prefix u)"
proof -
  let ?start = "run_network n prefix (root_set n select)"
  from accepted obtain root where "fits n prefix" and ordered: "in_order 0 n select"
    and root: "gives facts known n ?start root lower"
    by (cases claim) (auto simp: on_channels_iff split: if_splits option.splits)
  then have "shaped n ?start" "vectors n ?start = outputs prefix (root_inputs n select)"
    using run_network [OF root_set(1), of prefix n select] by (simp_all add: root_set fits_def)
  with gives_sound [OF root] in_order [OF ordered] have "needs n select prefix lower"
    by (simp add: needs_if_at_least)
  moreover have "suffices n select prefix u" if "upper = Some u" for u
  proof -
    from accepted that obtain net
      where "fits n net" "u = length net" "finished n select (run_network n (prefix @ net) (full n))"
      by (cases claim) (auto simp: on_channels_iff split: if_splits option.splits)
    with \<open>fits n prefix\<close> ordered have "solves n select (prefix @ net)"
      by (simp add: finished_sound)
    with \<open>u = length net\<close> show ?thesis
      by (auto simp: suffices_def)
  qed
  ultimately show ?thesis
    by blast
qed

end


subsection \<open>A run finds the first step that fails, or else judges the claim\<close>

lemma find_append: "find P (xs @ ys) = (case find P xs of None \<Rightarrow> find P ys | Some x \<Rightarrow> Some x)"
  by (induction xs) simp_all

lemma upt_split: "a \<le> b \<Longrightarrow> b \<le> c \<Longrightarrow> [a..<c] = [a..<b] @ [b..<c]"
  using upt_add_eq_append [of a b "c - b"] by simp

lemma first_failure_eq: "first_failure good start count = find (\<lambda>s. \<not> good s) [start..<start + count]"
proof (induction good start count rule: first_failure.induct)
  case (1 good start count)
  have "halved count \<le> count"
    by (simp add: halved_def)
  with 1 upt_split [of start "start + halved count" "start + count"] show ?case
    by (subst first_failure.simps) (simp add: Let_def both_def find_append split: option.split)
qed

theorem check_eq:
  "check (Certificate claim count facts rules) =
     (case find (\<lambda>s. \<not> step_holds facts s (facts s) (rules s)) [0..<count] of
       Some s \<Rightarrow> Rejected (BadStep s)
     | None \<Rightarrow> judge facts count claim)"
proof -
  have "outcome (run_from start (Certificate claim count facts rules)) =
     (case find (\<lambda>s. \<not> step_holds facts s (facts s) (rules s)) [start..<count] of
       Some s \<Rightarrow> Rejected (BadStep s)
     | None \<Rightarrow> judge facts count claim)" for start
  proof (induction "count - start" arbitrary: start rule: less_induct)
    case less
    show ?case
    proof (cases "count \<le> start")
      case False
      define stop where "stop = (if count - start \<le> batch then count else start + batch)"
      with False have "start < stop" "stop \<le> count"
        by (auto simp: batch_def)
      with less [of stop] upt_split [of start stop count] show ?thesis
        by (subst run_from.simps, fold stop_def) (simp add: first_failure_eq find_append split: option.split)
    qed (simp add: run_from.simps)
  qed
  then show ?thesis
    by (simp add: check_def run_def)
qed

theorem check_sound:
  assumes "check certificate = Accepted n select prefix lower upper"
  shows "needs n select prefix lower" and "upper = Some u \<Longrightarrow> suffices n select prefix u"
proof -
  obtain claim count facts rules where "certificate = Certificate claim count facts rules"
    by (cases certificate)
  with assms have holds: "\<And>s. s < count \<Longrightarrow> step_holds facts s (facts s) (rules s)"
    and accepted: "judge facts count claim = Accepted n select prefix lower upper"
    by (auto simp: check_eq find_None_iff split: option.splits)
  have "s < count \<Longrightarrow> true_fact (facts s)" for s
  proof (induction s rule: less_induct)
    case (less s)
    then have "true_fact (facts r)" if "r < s" for r
      using that by simp
    then show ?case
      using holds [OF less.prems] by (rule step_sound)
  qed
  from judge_sound [OF this accepted]
  show "needs n select prefix lower" and "upper = Some u \<Longrightarrow> suffices n select prefix u"
    by simp_all
qed

end
