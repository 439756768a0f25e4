section \<open>Bitmaps, and the questions that they answer\<close>

theory Bitmaps
  imports Word_Sets
begin

text \<open>
  A set of width up to six is one word. A wider one is a pair: the vectors with a zero on the last channel, and
  those with a one. A bitmap does not know its width, so each operation is told.
\<close>

datatype bitmap = Leaf word | Node bitmap bitmap

primrec shaped :: "nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "shaped w (Leaf x) \<longleftrightarrow> w \<le> 6"
| "shaped w (Node l r) \<longleftrightarrow> 6 < w \<and> shaped (w - 1) l \<and> shaped (w - 1) r"

primrec has :: "nat \<Rightarrow> bitmap \<Rightarrow> vector \<Rightarrow> bool" where
  "has w (Leaf x) v = holds x v"
| "has w (Node l r) v = (if w - 1 \<in> v then has (w - 1) r v else has (w - 1) l v)"

definition vectors :: "nat \<Rightarrow> bitmap \<Rightarrow> vector set" where
  "vectors w t = {v. v \<subseteq> {..<w} \<and> has w t v}"

lemma vectors_below: "vectors w t \<subseteq> Pow {..<w}"
  by (auto simp: vectors_def)

lemma finite_vectors [simp]: "finite (vectors w t)"
  by (rule finite_subset [OF vectors_below]) simp

lemma shaped_induct [consumes 1, case_names Leaf Node]:
  assumes "shaped w t" and leaf: "\<And>w x. w \<le> 6 \<Longrightarrow> P w (Leaf x)"
    and node: "\<And>w l r. 6 \<le> w \<Longrightarrow> shaped w l \<Longrightarrow> shaped w r \<Longrightarrow> P w l \<Longrightarrow> P w r \<Longrightarrow> P (Suc w) (Node l r)"
  shows "P w t"
  using assms(1)
proof (induction t arbitrary: w)
  case (Node l r)
  then show ?case
    by (cases w) (auto intro: node)
qed (simp add: leaf)

lemma shaped_induct2 [consumes 2, case_names Leaf Node]:
  assumes "shaped w s" "shaped w t" and leaf: "\<And>w x y. w \<le> 6 \<Longrightarrow> P w (Leaf x) (Leaf y)"
    and node: "\<And>w a b c d. 6 \<le> w \<Longrightarrow> shaped w a \<Longrightarrow> shaped w b \<Longrightarrow> shaped w c \<Longrightarrow> shaped w d \<Longrightarrow>
      P w a c \<Longrightarrow> P w b d \<Longrightarrow> P (Suc w) (Node a b) (Node c d)"
  shows "P w s t"
  using assms(1,2)
proof (induction arbitrary: t rule: shaped_induct)
  case Leaf
  then show ?case
    by (cases t) (auto intro: leaf)
next
  case Node
  then show ?case
    by (cases t) (auto intro!: node)
qed

lemma has_cong: "shaped w t \<Longrightarrow> (\<And>i. i < w \<or> i < 6 \<Longrightarrow> i \<in> u \<longleftrightarrow> i \<in> v) \<Longrightarrow> has w t u = has w t v"
proof (induction rule: shaped_induct)
  case Leaf
  then show ?case
    using holds_cong [of u v] by simp
next
  case (Node w l r)
  have "has w l u = has w l v" and "has w r u = has w r v" and "w \<in> u \<longleftrightarrow> w \<in> v"
    by (rule Node.IH Node.prems; auto intro!: Node.prems)+
  then show ?case
    by simp
qed

lemma has_beyond [simp]:
  assumes "shaped w t" and "6 \<le> w"
  shows "has w t (insert w v) = has w t v" and "has w t (v - {w}) = has w t v"
    and "has w t (insert i (v - {w})) = has w t (insert i v)"
  using assms by (intro has_cong; auto)+

text \<open>The laws of the operations are proved vector by vector. This lemma lifts them to sets.\<close>

lemma vectors_involution:
  assumes "\<And>v. v \<subseteq> {..<w} \<Longrightarrow> has w s v = has w t (f v) \<and> f v \<subseteq> {..<w} \<and> f (f v) = v"
  shows "vectors w s = f ` vectors w t"
proof (intro equalityI subsetI)
  show "v \<in> f ` vectors w t" if "v \<in> vectors w s" for v
    using that assms [of v] by (intro image_eqI [of _ _ "f v"]) (auto simp: vectors_def)
  show "v \<in> vectors w s" if v: "v \<in> f ` vectors w t" for v
  proof -
    from v obtain u where "u \<in> vectors w t" and "v = f u"
      by blast
    with assms [of u] assms [of v] show ?thesis
      by (simp add: vectors_def)
  qed
qed


subsection \<open>All vectors\<close>

function full :: "nat \<Rightarrow> bitmap" where
  "full w = (if w \<le> 6 then Leaf everything else let t = full (w - 1) in Node t t)"
  by auto
termination
  by (relation "measure id") auto

declare full.simps [simp del]

lemma full: "shaped w (full w)" "vectors w (full w) = Pow {..<w}"
proof -
  have "shaped w (full w) \<and> (\<forall>v. has w (full w) v)"
    by (induction w rule: full.induct) (subst (1 2) full.simps, auto simp: Let_def)
  then show "shaped w (full w)" "vectors w (full w) = Pow {..<w}"
    by (auto simp: vectors_def)
qed


subsection \<open>Halves, membership and size\<close>

text \<open>\<open>half w c t\<close> keeps the vectors of width \<open>w + 1\<close> that hold \<open>c\<close> on the last channel, and drops that channel.\<close>

primrec half :: "nat \<Rightarrow> bool \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "half w c (Leaf x) = Leaf ((if c then word_right x (stride w) else x) .&. zeros w)"
| "half w c (Node l r) = (if c then r else l)"

lemma shaped_half [simp]: "shaped (Suc w) t \<Longrightarrow> shaped w (half w c t)"
  by (cases t) auto

lemma vectors_half:
  assumes "shaped (Suc w) t"
  shows "v \<in> vectors w (half w c t) \<longleftrightarrow> w \<notin> v \<and> (if c then insert w v else v) \<in> vectors (Suc w) t"
  using assms by (cases t; cases "w \<in> v") (auto simp: vectors_def holds_stride lessThan_Suc subset_insert)

definition has_empty :: "bitmap \<Rightarrow> bool" where
  "has_empty t = (case t of Leaf x \<Rightarrow> \<not> is_zero (x .&. word 1) | Node _ _ \<Rightarrow> False)"

lemma vectors_0:
  assumes "shaped 0 t"
  shows "vectors 0 t = (if has_empty t then {{}} else {})"
proof -
  have "holds (word 1) v \<longleftrightarrow> position v = 0" for v
    by (simp add: holds_def bit_Suc_0_iff)
  moreover have "position {} = 0"
    by (simp add: position_sum)
  ultimately have "\<not> is_zero (x .&. word 1) \<longleftrightarrow> holds x {}" for x
    unfolding is_zero_iff holds_bitwise by (metis holds_def)
  with assms show ?thesis
    by (cases t) (auto simp: vectors_def has_empty_def)
qed

fun has_unit :: "nat \<Rightarrow> bool \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "has_unit w hot i t =
     (if w = 0 then has_empty t else has_unit (w - 1) hot i (half (w - 1) (if w - 1 = i then hot else \<not> hot) t))"

declare has_unit.simps [simp del]

lemma has_unit_iff: "shaped w t \<Longrightarrow> has_unit w hot i t \<longleftrightarrow> unit_vector w hot i \<in> vectors w t"
proof (induction w arbitrary: t)
  case 0
  then show ?case
    by (subst has_unit.simps) (simp add: vectors_0 unit_vector_def)
next
  case (Suc w)
  have "w \<notin> unit_vector w hot i"
    and "unit_vector (Suc w) hot i = (if (w = i) = hot then insert w (unit_vector w hot i) else unit_vector w hot i)"
    by (auto simp: unit_vector_def less_Suc_eq)
  with Suc show ?case
    by (subst has_unit.simps, cases "w = i"; cases hot) (simp_all add: vectors_half)
qed

lemma vectors_halves:
  assumes "shaped (Suc w) t"
  shows "vectors (Suc w) t = vectors w (half w False t) \<union> insert w ` vectors w (half w True t)"
proof -
  have "v \<in> insert w ` vectors w (half w True t)" if "v \<in> vectors (Suc w) t" "w \<in> v" for v
    using that assms by (intro image_eqI [of _ _ "v - {w}"]) (simp_all add: vectors_half insert_absorb)
  then show ?thesis
    using assms by (auto simp: vectors_half)
qed

lemma card_halves:
  assumes "shaped (Suc w) t"
  shows "card (vectors (Suc w) t) = card (vectors w (half w False t)) + card (vectors w (half w True t))"
proof -
  let ?low = "vectors w (half w False t)" and ?high = "vectors w (half w True t)"
  have "?low \<inter> insert w ` ?high = {}" and "inj_on (insert w) ?high"
    using assms by (auto intro!: inj_onI simp: vectors_half insert_ident)
  then show ?thesis
    by (simp add: vectors_halves [OF assms] card_Un_disjoint card_image)
qed

text \<open>\<open>count_down w t k\<close> is how many vectors the set lacks to have \<open>k\<close>. It stops counting when it gets there.\<close>

definition blank :: "bitmap \<Rightarrow> bool" where
  "blank t = (case t of Leaf x \<Rightarrow> is_zero x | Node _ _ \<Rightarrow> False)"

function count_down :: "nat \<Rightarrow> bitmap \<Rightarrow> nat \<Rightarrow> nat" where
  "count_down w t k =
     (if k = 0 \<or> blank t then k
      else if w = 0 then (if has_empty t then k - 1 else k)
      else count_down (w - 1) (half (w - 1) True t) (count_down (w - 1) (half (w - 1) False t) k))"
  by auto
termination
  by (relation "measure fst") auto

declare count_down.simps [simp del]

lemma blank: "blank t \<Longrightarrow> vectors w t = {}"
  by (cases t) (simp_all add: blank_def vectors_def is_zero_iff)

lemma count_down: "shaped w t \<Longrightarrow> count_down w t k = k - card (vectors w t)"
proof (induction w arbitrary: t k)
  case 0
  with blank [of t 0] show ?case
    by (subst count_down.simps) (auto simp: vectors_0)
next
  case (Suc w)
  with blank [of t "Suc w"] card_halves [of w t] show ?case
    by (subst count_down.simps) auto
qed

definition crowded :: "nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "crowded w t \<longleftrightarrow> count_down w t (w + 2) = 0"

lemma crowded_iff: "shaped w t \<Longrightarrow> crowded w t \<longleftrightarrow> w + 1 < card (vectors w t)"
  by (auto simp: crowded_def count_down)


subsection \<open>Subsets\<close>

fun within :: "word \<Rightarrow> bitmap \<Rightarrow> bitmap \<Rightarrow> bool" where
  "within m (Leaf x) (Leaf y) = is_zero ((x .^. y) .&. x .&. m)"
| "within m (Node a b) (Node c d) = (within m a c \<and> within m b d)"
| "within m _ _ = False"

definition is_subset :: "nat \<Rightarrow> bitmap \<Rightarrow> bitmap \<Rightarrow> bool" where
  "is_subset w s t = within (in_use w) s t"

lemma is_subset: "is_subset w s t \<Longrightarrow> vectors w s \<subseteq> vectors w t"
proof -
  have "within m s t \<Longrightarrow> holds m v \<Longrightarrow> has w s v \<Longrightarrow> has w t v" for m v
    by (induction m s t arbitrary: w rule: within.induct) (auto simp: is_zero_iff split: if_splits)
  from this [of "in_use w"] show "is_subset w s t \<Longrightarrow> vectors w s \<subseteq> vectors w t"
    by (auto simp: is_subset_def vectors_def holds_in_use subset_eq)
qed


subsection \<open>Whether 10 occurs on two channels\<close>

text \<open>Channels from six up steer the descent; the mask stands for the others.\<close>

primrec meets :: "word \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "meets m i j w (Leaf x) \<longleftrightarrow> \<not> is_zero (x .&. m)"
| "meets m i j w (Node l r) \<longleftrightarrow> w - 1 \<noteq> i \<and> meets m i j (w - 1) l \<or> w - 1 \<noteq> j \<and> meets m i j (w - 1) r"

definition has_10 :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "has_10 w i j t =
     meets (in_use w .&. (if i < 6 then ones i else everything) .&. (if j < 6 then zeros j else everything)) i j w t"

lemma meets_iff:
  "shaped w t \<Longrightarrow> meets m i j w t \<longleftrightarrow>
     (\<exists>v. has w t v \<and> holds m v \<and> (6 \<le> i \<and> i < w \<longrightarrow> i \<in> v) \<and> (6 \<le> j \<and> j < w \<longrightarrow> j \<notin> v))"
proof (induction rule: shaped_induct)
  case Leaf
  then show ?case
    by (auto simp: is_zero_iff)
next
  case (Node w l r)
  define good where
    "good w t v \<longleftrightarrow> has w t v \<and> holds m v \<and> (6 \<le> i \<and> i < w \<longrightarrow> i \<in> v) \<and> (6 \<le> j \<and> j < w \<longrightarrow> j \<notin> v)" for w t v
  have "holds m (insert w v) = holds m v" and "holds m (v - {w}) = holds m v" for v
    using \<open>6 \<le> w\<close> by (intro holds_cong; auto)+
  with Node.hyps have "good (Suc w) (Node l r) (v - {w}) \<longleftrightarrow> w \<noteq> i \<and> good w l v"
    and "good (Suc w) (Node l r) (insert w v) \<longleftrightarrow> w \<noteq> j \<and> good w r v" for v
    by (auto simp: good_def)
  moreover have "v = v - {w} \<or> v = insert w v" for v
    by blast
  ultimately have "Ex (good (Suc w) (Node l r)) \<longleftrightarrow> w \<noteq> i \<and> Ex (good w l) \<or> w \<noteq> j \<and> Ex (good w r)"
    by metis
  with Node.IH show ?case
    unfolding good_def [symmetric] by simp
qed

lemma has_10_iff:
  assumes "shaped w t" "i < w" "j < w"
  shows "has_10 w i j t \<longleftrightarrow> occurs i j (vectors w t)"
proof -
  have "has_10 w i j t \<longleftrightarrow> (\<exists>v. has w t v \<and> holds (in_use w) v \<and> i \<in> v \<and> j \<notin> v)"
    using assms by (auto simp: has_10_def meets_iff)
  also have "\<dots> \<longleftrightarrow> occurs i j (vectors w t)"
  proof -
    have "v \<inter> {..<w} \<in> vectors w t" if "has w t v" "holds (in_use w) v" for v
      using that has_cong [OF assms(1), of v "v \<inter> {..<w}"] by (auto simp: vectors_def holds_in_use)
    moreover have "has w t v \<and> holds (in_use w) v" if "v \<in> vectors w t" for v
      using that by (auto simp: vectors_def holds_in_use)
    ultimately show ?thesis
      using assms(2) unfolding occurs_def by (meson Int_iff lessThan_iff)
  qed
  finally show ?thesis .
qed

end
