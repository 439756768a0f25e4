section \<open>A word as a set of vectors on six channels\<close>

theory Word_Sets
  imports Vectors Machine_Numbers
begin

definition position :: "vector \<Rightarrow> nat" where
  "position v = horner_sum of_bool 2 (map (\<lambda>i. i \<in> v) [0..<6])"

definition holds :: "word \<Rightarrow> vector \<Rightarrow> bool" where
  "holds x v \<longleftrightarrow> bit (Nat x) (position v)"

lemma below_six: "(i::nat) < 6 \<longleftrightarrow> i = 0 \<or> i = 1 \<or> i = 2 \<or> i = 3 \<or> i = 4 \<or> i = 5"
  by auto

lemma bit_position: "bit (position v) i \<longleftrightarrow> i < 6 \<and> i \<in> v"
  by (auto simp: position_def bit_horner_sum_bit_iff)

lemma position_sum: "position v = (\<Sum>i \<in> {..<6} \<inter> v. 2 ^ i)"
  by (simp add: position_def horner_sum_eq_sum atLeast0LessThan)

lemma position_less: "position v < 64"
proof -
  have "take_bit 6 (position v) = position v"
    by (auto simp: bit_eq_iff bit_take_bit_iff bit_position)
  then show ?thesis
    by (simp add: take_bit_nat_eq_self_iff)
qed

lemma position_insert: "i < 6 \<Longrightarrow> i \<notin> v \<Longrightarrow> position (insert i v) = position v + 2 ^ i"
  by (simp add: position_sum)

lemma position_onto:
  assumes "p < 64"
  shows "position {i. bit p i} = p"
proof -
  have "position {i. bit p i} = take_bit 6 p"
    by (simp add: bit_eq_iff bit_take_bit_iff bit_position)
  with assms show ?thesis
    by (simp add: take_bit_nat_eq_self)
qed

lemma holds_cong: "(\<And>i. i < 6 \<Longrightarrow> i \<in> u \<longleftrightarrow> i \<in> v) \<Longrightarrow> holds x u = holds x v"
  unfolding holds_def by (rule arg_cong [where f = "bit (Nat x)"]) (auto simp: bit_eq_iff bit_position)


subsection \<open>Set operations\<close>

lemma holds_bitwise [simp]:
  "holds (x .&. y) v \<longleftrightarrow> holds x v \<and> holds y v"
  "holds (x .|. y) v \<longleftrightarrow> holds x v \<or> holds y v"
  "holds (x .^. y) v \<longleftrightarrow> holds x v \<noteq> holds y v"
  "\<not> holds (word 0) v"
  by (simp_all add: holds_def word_and_def word_or_def word_xor_def bit_wrap position_less
      bit_and_iff bit_or_iff bit_xor_iff)

definition is_zero :: "word \<Rightarrow> bool" where
  "is_zero x \<longleftrightarrow> word_equal x (word 0)"

lemma is_zero_iff: "is_zero x \<longleftrightarrow> (\<forall>v. \<not> holds x v)"
proof -
  have "bit (Nat x) p \<Longrightarrow> holds x {i. bit p i}" for p
    by (simp add: holds_def position_onto bit_Nat_below)
  then show ?thesis
    by (auto simp: is_zero_def word_equal_def bit_eq_iff [of "Nat x"]) (auto simp: holds_def)
qed


subsection \<open>Masks\<close>

definition everything :: word where
  "everything = word 0xFFFFFFFFFFFFFFFF"

definition ones :: "nat \<Rightarrow> word" where
  "ones i =
     (if i = 0 then word 0xAAAAAAAAAAAAAAAA else if i = 1 then word 0xCCCCCCCCCCCCCCCC
      else if i = 2 then word 0xF0F0F0F0F0F0F0F0 else if i = 3 then word 0xFF00FF00FF00FF00
      else if i = 4 then word 0xFFFF0000FFFF0000 else word 0xFFFFFFFF00000000)"

definition zeros :: "nat \<Rightarrow> word" where
  "zeros i = ones i .^. everything"

lemma holds_everything [simp]: "holds everything v"
proof -
  have "Nat everything = mask 64"
    by (simp add: everything_def mask_eq_exp_minus_1)
  then show ?thesis
    by (simp add: holds_def bit_mask_iff position_less)
qed

lemma holds_ones [simp]:
  assumes "i < 6"
  shows "holds (ones i) v \<longleftrightarrow> i \<in> v"
proof -
  have "\<forall>p \<in> {..<64}. bit (Nat (ones i)) p = bit p i"
    using assms unfolding below_six by (elim disjE; simp add: ones_def lessThan_nat_numeral bit_0)
  then have "bit (Nat (ones i)) (position v) = bit (position v) i"
    using position_less [of v] by blast
  with assms show ?thesis
    by (simp add: holds_def bit_position)
qed

lemma holds_zeros [simp]: "i < 6 \<Longrightarrow> holds (zeros i) v \<longleftrightarrow> i \<notin> v"
  by (simp add: zeros_def)

text \<open>The bits that stand for vectors of width \<open>w\<close>.\<close>

function in_use :: "nat \<Rightarrow> word" where
  "in_use w = (if w < 6 then zeros w .&. in_use (w + 1) else everything)"
  by auto
termination
  by (relation "measure (\<lambda>w. 6 - w)") auto

declare in_use.simps [simp del]

lemma holds_in_use: "holds (in_use w) v \<longleftrightarrow> (\<forall>i \<in> v. i < 6 \<longrightarrow> i < w)"
proof (induction w rule: in_use.induct)
  case (1 w)
  then show ?case
    by (subst in_use.simps) (auto simp: less_Suc_eq)
qed


subsection \<open>Shifts\<close>

text \<open>Setting channel \<open>i\<close> moves a vector's bit by \<open>stride i\<close>.\<close>

definition stride :: "nat \<Rightarrow> word" where
  "stride i = word_left (word 1) (wrap i)"

lemma Nat_stride: "i < 6 \<Longrightarrow> Nat (stride i) = 2 ^ i"
  by (simp add: stride_def Nat_one_left)

lemma holds_shifted:
  assumes "position v = position u + Nat d"
  shows "holds (word_left x d) v = holds x u" and "holds (word_right x d) u = holds x v"
  using assms position_less [of v]
  by (auto simp: holds_def word_left_def word_right_def bit_wrap bit_push_bit_iff_nat bit_drop_bit_eq add.commute)

lemma holds_stride:
  assumes "i < 6"
  shows "i \<in> v \<Longrightarrow> holds (word_left x (stride i)) v = holds x (v - {i})"
    and "i \<notin> v \<Longrightarrow> holds (word_right x (stride i)) v = holds x (insert i v)"
  using assms position_insert [of i v] position_insert [of i "v - {i}"]
  by (auto intro!: holds_shifted simp: Nat_stride insert_absorb)


subsection \<open>Moving a one from channel \<open>i\<close> to channel \<open>j\<close>\<close>

text \<open>What is the same for every word of a set: how far the bits move, where they leave and where they arrive.\<close>

datatype move = Move word word word

definition move :: "nat \<Rightarrow> nat \<Rightarrow> move" where
  "move i j = Move (word_minus (stride j) (stride i)) (ones i .&. zeros j) (zeros i .&. ones j)"

fun exchange_word :: "move \<Rightarrow> word \<Rightarrow> word" where
  "exchange_word (Move d leave arrive) x =
     x .^. (word_left x d .^. x) .&. arrive .^. (word_right x d .^. x) .&. leave"

fun compare_word :: "move \<Rightarrow> word \<Rightarrow> word" where
  "compare_word (Move d leave arrive) x = (x .^. x .&. leave) .|. word_left x d .&. arrive"

lemma position_moved:
  assumes "i < j" "j < 6" "i \<in> v" "j \<notin> v"
  shows "position (insert j (v - {i})) = position v + Nat (word_minus (stride j) (stride i))"
proof -
  have "(2::nat) ^ i \<le> 2 ^ j"
    using assms by simp
  then have "Nat (word_minus (stride j) (stride i)) + 2 ^ i = 2 ^ j"
    using assms by (simp add: Nat_word_minus Nat_stride)
  then show ?thesis
    using assms position_insert [of i "v - {i}"] position_insert [of j "v - {i}"] by (simp add: insert_absorb)
qed

lemma holds_moved:
  assumes "i < j" "j < 6"
  shows "i \<notin> v \<Longrightarrow> j \<in> v \<Longrightarrow>
      holds (word_left x (word_minus (stride j) (stride i))) v = holds x (insert i (v - {j}))"
    and "i \<in> v \<Longrightarrow> j \<notin> v \<Longrightarrow>
      holds (word_right x (word_minus (stride j) (stride i))) v = holds x (insert j (v - {i}))"
  using assms position_moved [of i j v] position_moved [of i j "insert i (v - {j})"]
  by (auto intro!: holds_shifted simp: insert_absorb)

lemma holds_exchange_word:
  "i < j \<Longrightarrow> j < 6 \<Longrightarrow> holds (exchange_word (move i j) x) v = holds x (exchanged i j v)"
  by (cases "i \<in> v"; cases "j \<in> v") (auto simp: move_def holds_moved exchanged_cases)

lemma holds_compare_word:
  "i < j \<Longrightarrow> j < 6 \<Longrightarrow> holds (compare_word (move i j) x) v \<longleftrightarrow>
     (i \<in> v \<longrightarrow> j \<in> v) \<and> (holds x v \<or> holds x (exchanged i j v))"
  by (cases "i \<in> v"; cases "j \<in> v") (auto simp: move_def holds_moved exchanged_cases)


subsection \<open>Negation\<close>

definition flip_word :: "nat \<Rightarrow> word \<Rightarrow> word" where
  "flip_word i x = word_left x (stride i) .&. ones i .|. word_right x (stride i) .&. zeros i"

definition negate_word :: "nat \<Rightarrow> word \<Rightarrow> word" where
  "negate_word w x = fold flip_word [0..<w] x"

definition toggled :: "nat \<Rightarrow> vector \<Rightarrow> vector" where
  "toggled w v = {i. (i \<in> v) \<noteq> (i < w)}"

lemma holds_negate_word: "w \<le> 6 \<Longrightarrow> holds (negate_word w x) v = holds x (toggled w v)"
proof (induction w arbitrary: v)
  case (Suc w)
  have "toggled (Suc w) v = toggled w (if w \<in> v then v - {w} else insert w v)"
    by (auto simp: toggled_def less_Suc_eq)
  with Suc show ?case
    by (cases "w \<in> v") (simp_all add: negate_word_def flip_word_def holds_stride)
qed (simp add: negate_word_def toggled_def)

text \<open>A full word is the common case, and gets straight-line code.\<close>

declare [[code drop: negate_word]]

lemma negate_word_code [code]:
  "negate_word w x =
     (if w = 6 then flip_word 5 (flip_word 4 (flip_word 3 (flip_word 2 (flip_word 1 (flip_word 0 x)))))
      else fold flip_word [0..<w] x)"
  by (simp add: negate_word_def upt_rec numeral_eq_Suc)

end
