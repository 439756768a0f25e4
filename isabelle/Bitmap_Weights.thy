section \<open>The weights of the vectors in a bitmap\<close>

theory Bitmap_Weights
  imports Bitmaps Selection
begin

subsection \<open>All vectors of some weights\<close>

text \<open>\<open>k\<close> counts the ones on the channels from \<open>w\<close> up.\<close>

fun layers_word :: "nat list \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> word" where
  "layers_word weights k w =
     (if w = 0 then (if listed k weights then everything else word 0)
      else layers_word weights k (w - 1) .&. zeros (w - 1) .|. layers_word weights (k + 1) (w - 1) .&. ones (w - 1))"

fun layers_from :: "nat list \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap" where
  "layers_from weights k w =
     (if w \<le> 6 then Leaf (layers_word weights k w)
      else Node (layers_from weights k (w - 1)) (layers_from weights (k + 1) (w - 1)))"

declare layers_word.simps [simp del] layers_from.simps [simp del]

lemma card_below_Suc: "card (v \<inter> {..<Suc w}) = (if w \<in> v then Suc (card (v \<inter> {..<w})) else card (v \<inter> {..<w}))"
  by (simp add: lessThan_Suc)

lemma holds_layers_word: "w \<le> 6 \<Longrightarrow> holds (layers_word weights k w) v \<longleftrightarrow> k + card (v \<inter> {..<w}) \<in> set weights"
  by (induction w arbitrary: k; subst layers_word.simps) (simp_all add: card_below_Suc)

lemma layers_from: "shaped w (layers_from weights 0 w)" "vectors w (layers_from weights 0 w) = layers w weights"
proof -
  have "shaped w (layers_from weights k w) \<and>
    (has w (layers_from weights k w) v \<longleftrightarrow> k + card (v \<inter> {..<w}) \<in> set weights)" for k v
    by (induction w arbitrary: k; subst (1 2) layers_from.simps) (simp_all add: holds_layers_word card_below_Suc)
  then show "shaped w (layers_from weights 0 w)" "vectors w (layers_from weights 0 w) = layers w weights"
    by (auto simp: vectors_def layers_def Int_absorb2)
qed


subsection \<open>The vectors one by one, each as the list of its ones\<close>

fun members :: "nat \<Rightarrow> bitmap \<Rightarrow> nat list list" where
  "members w t =
     (if blank t then []
      else if w = 0 then (if has_empty t then [[]] else [])
      else members (w - 1) (half (w - 1) False t) @ map (Cons (w - 1)) (members (w - 1) (half (w - 1) True t)))"

declare members.simps [simp del]

lemma members:
  "shaped w t \<Longrightarrow> set ` set (members w t) = vectors w t \<and> (\<forall>v \<in> set (members w t). distinct v) \<and>
     length (members w t) = card (vectors w t)"
proof (induction w arbitrary: t)
  case 0
  then show ?case
    using blank [of t 0] by (subst (1 2 3) members.simps) (auto simp: vectors_0)
next
  case (Suc w)
  let ?low = "members w (half w False t)" and ?high = "members w (half w True t)"
  note low = Suc.IH [OF shaped_half [OF Suc.prems, of False]] and high = Suc.IH [OF shaped_half [OF Suc.prems, of True]]
  show ?case
  proof (cases "blank t")
    case True
    then show ?thesis
      by (subst (1 2 3) members.simps) (simp add: blank)
  next
    case False
    then have parts: "members (Suc w) t = ?low @ map (Cons w) ?high"
      by (subst members.simps) simp
    have "set ` set (members (Suc w) t) = set ` set ?low \<union> insert w ` set ` set ?high"
      by (simp add: parts image_Un image_image)
    with low high have "set ` set (members (Suc w) t) = vectors (Suc w) t"
      using vectors_halves [OF Suc.prems] by simp
    moreover have "w \<notin> set v" if "v \<in> set ?high" for v
      using that high vectors_half [OF Suc.prems, of "set v" True] by blast
    ultimately show ?thesis
      using low high card_halves [OF Suc.prems] by (auto simp: parts)
  qed
qed

text \<open>Whether two vectors have one weight. Counting answers for all but the smallest sets.\<close>

primrec repeats :: "nat list \<Rightarrow> bool" where
  "repeats [] \<longleftrightarrow> False"
| "repeats (k # ks) \<longleftrightarrow> listed k ks \<or> repeats ks"

definition uncollapsed :: "nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "uncollapsed w t \<longleftrightarrow> crowded w t \<or> repeats (map counted (members w t))"

lemma uncollapsed_iff:
  assumes "shaped w t"
  shows "uncollapsed w t \<longleftrightarrow> \<not> collapsed (vectors w t)"
proof -
  let ?sets = "map set (members w t)"
  have "repeats ks \<longleftrightarrow> \<not> distinct ks" for ks
    by (induction ks) auto
  moreover have "map length (members w t) = map card ?sets" and "set ?sets = vectors w t" and "distinct ?sets"
    using members [OF assms] by (simp_all add: distinct_card card_distinct)
  ultimately have "repeats (map length (members w t)) \<longleftrightarrow> \<not> inj_on card (vectors w t)"
    by (metis distinct_map)
  then show ?thesis
    using crowded_not_collapsed [OF vectors_below, of w t]
    by (auto simp: uncollapsed_def crowded_iff [OF assms] collapsed_iff [OF vectors_below])
qed

text \<open>Whether the outputs of a network have, on the channels of each range, as many ones as its ranks should have.\<close>

definition placing :: "nat \<Rightarrow> selection \<Rightarrow> bitmap \<Rightarrow> bool" where
  "placing n select t =
     list_all (\<lambda>v. list_all (\<lambda>(a, b). counted (filter (\<lambda>i. a \<le> i \<and> i \<le> b) v) = ones_among n a b (counted v)) select)
       (members n t)"

lemma placing:
  assumes "placing n select t" "shaped n t" "(a, b) \<in> set select" "v \<in> vectors n t"
  shows "card (v \<inter> {a..b}) = ones_among n a b (card v)"
proof -
  from members [OF assms(2)] assms(4) obtain ones where "ones \<in> set (members n t)" "distinct ones" "v = set ones"
    by blast
  moreover have "set ones \<inter> {a..b} = {i. a \<le> i \<and> i \<le> b} \<inter> set ones"
    by auto
  ultimately show ?thesis
    using assms(1,3) by (fastforce simp: placing_def list_all_iff distinct_length_filter distinct_card)
qed


subsection \<open>Whether two vectors of one weight differ on a channel\<close>

text \<open>Whether a vector of weight \<open>k\<close> holds \<open>c\<close> on channel \<open>i\<close>.\<close>

fun has_weight :: "nat \<Rightarrow> bool \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "has_weight i c k w t =
     (if w < k \<or> blank t then False
      else if w = 0 then has_empty t
      else if (w - 1 \<noteq> i \<or> \<not> c) \<and> has_weight i c k (w - 1) (half (w - 1) False t) then True
      else (w - 1 \<noteq> i \<or> c) \<and> k \<noteq> 0 \<and> has_weight i c (k - 1) (w - 1) (half (w - 1) True t))"

declare has_weight.simps [simp del]

lemma has_weight: "shaped w t \<Longrightarrow> has_weight i c k w t \<Longrightarrow> \<exists>v \<in> vectors w t. card v = k \<and> (i < w \<longrightarrow> (i \<in> v) = c)"
proof (induction w arbitrary: k t)
  case 0
  then show ?case
    by (subst (asm) has_weight.simps) (simp add: vectors_0 split: if_splits)
next
  case (Suc w)
  note halves = Suc.IH [OF shaped_half [OF Suc.prems(1)]]
  from Suc.prems(2) consider "w \<noteq> i \<or> \<not> c" "has_weight i c k w (half w False t)"
    | "w \<noteq> i \<or> c" "k \<noteq> 0" "has_weight i c (k - 1) w (half w True t)"
    by (subst (asm) has_weight.simps) (auto split: if_splits)
  then show ?case
  proof cases
    case 1
    with halves obtain v where "v \<in> vectors w (half w False t)" "card v = k" "i < w \<longrightarrow> (i \<in> v) = c"
      by blast
    with 1(1) Suc.prems(1) show ?thesis
      by (intro bexI [of _ v]) (auto simp: vectors_half less_Suc_eq)
  next
    case 2
    with halves obtain v where v: "v \<in> vectors w (half w True t)" "card v = k - 1" "i < w \<longrightarrow> (i \<in> v) = c"
      by blast
    then have "finite v"
      by (auto simp: vectors_def intro: finite_below)
    with v 2(1,2) Suc.prems(1) show ?thesis
      by (intro bexI [of _ "insert w v"]) (auto simp: vectors_half less_Suc_eq)
  qed
qed

definition is_split :: "nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "is_split i w t = list_ex (\<lambda>k. has_weight i True k w t \<and> has_weight i False k w t) (indices w)"

lemma is_split: "is_split i w t \<Longrightarrow> shaped w t \<Longrightarrow> i < w \<Longrightarrow> split_on i (vectors w t)"
  unfolding is_split_def list_ex_iff split_on_def by (metis has_weight)

end
