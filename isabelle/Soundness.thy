section \<open>The checker is sound\<close>

theory Soundness
  imports Checker Huffman Zero_One
begin

primrec true_fact :: "fact \<Rightarrow> bool" where
  "true_fact (Fact w b t) \<longleftrightarrow> shaped w t \<and> at_least (vectors w t) b"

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
    using pigeon_hole_rule [OF vectors_below] by (auto simp: crowded_iff)
next
  case (FromStep neg ps s)
  with bound obtain t u where "s < known" "facts s = Fact w b t"
    and permute: "permute w w (rev ps) (if neg then mirror w t else t) = Some u" and "is_subset w u target"
    by (cases "facts s") (fastforce split: if_split_asm option.split_asm)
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
  from holds have "shaped w t" "b = Suc (b - 1)" and crowded: "w + 1 < card (vectors w t)"
    by (auto simp: crowded_iff)
  have "at_least (compared i j ` vectors w t) (b - 1)" if "i < j" "j < w" "active i j (vectors w t)" for i j
  proof -
    from that \<open>shaped w t\<close> have "(i, j) \<in> set (active_comparators w t)"
      unfolding active_comparators_def by (intro in_active_from) (auto simp: active_def has_10_iff)
    with holds obtain witness where "gives facts known w (compare_up i j w t) witness (b - 1)"
      by (force simp: in_set_conv_nth list_all2_conv_all_nth)
    from gives_sound [OF this] show ?thesis
      using that \<open>shaped w t\<close> by (simp add: compare_up)
  qed
  with successor_rule [OF vectors_below crowded] \<open>b = Suc (b - 1)\<close> show ?thesis
    by metis
qed

lemma step_sound:
  assumes "step_holds facts known stated reason"
  shows "true_fact stated"
proof (cases stated)
  case (Fact w b t)
  with assms have "shaped w t"
    by (cases reason) simp_all
  moreover have "at_least (vectors w t) b"
    using assms huffman_step_sound successors_step_sound by (cases reason) (simp_all add: Fact del: step_holds.simps)
  ultimately show ?thesis
    by (simp add: Fact)
qed

lemma judge_sound:
  assumes accepted: "judge facts known claim = Accepted n prefix lower upper"
  shows "needs n prefix lower \<and> (\<forall>u. upper = Some u \<longrightarrow> suffices n prefix u)"
proof -
  let ?start = "run_network n prefix (full n)"
  have fits: "on_channels n net = fits n net" for net
    by (simp add: on_channels_def fits_def list_all_iff)
  from accepted obtain root where "fits n prefix" and root: "gives facts known n ?start root lower"
    by (cases claim) (auto simp: Let_def fits [symmetric] split: if_splits option.splits)
  then have start: "shaped n ?start" "vectors n ?start = outputs prefix (Pow {..<n})"
    using run_network [OF full(1), of prefix n] by (simp_all add: full fits_def)
  with gives_sound [OF root] have "needs n prefix lower"
    by (simp add: needs_if_at_least)
  moreover have "suffices n prefix u" if "upper = Some u" for u
  proof -
    from accepted that obtain net where "fits n net" "u = length net" "ascending n (run_network n net ?start)"
      by (cases claim) (auto simp: Let_def fits [symmetric] split: if_splits option.splits)
    with start run_network [of n ?start net] \<open>fits n prefix\<close> have "sorts n (prefix @ net)"
      by (intro zero_one_principle)
        (auto simp: fits_def [symmetric] ascending_def list_all_iff has_10_iff outputs_append)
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
  assumes "check certificate = Accepted n prefix lower upper"
  shows "needs n prefix lower" and "upper = Some u \<Longrightarrow> suffices n prefix u"
proof -
  obtain claim count facts rules where "certificate = Certificate claim count facts rules"
    by (cases certificate)
  with assms have holds: "\<And>s. s < count \<Longrightarrow> step_holds facts s (facts s) (rules s)"
    and accepted: "judge facts count claim = Accepted n prefix lower upper"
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
  show "needs n prefix lower" and "upper = Some u \<Longrightarrow> suffices n prefix u"
    by simp_all
qed

end
