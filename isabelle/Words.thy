section \<open>Machine words\<close>

theory Words
  imports Main
begin

text \<open>
  The type and the operations below are the ones that theory \<open>Haskell_Setup\<close> maps to Haskell's. Each is defined by
  what it does to the number that a word stands for.
\<close>

typedef word = "{n :: nat. n < 2 ^ 64}"
  morphisms Nat Abs_word
  by (rule exI [of _ 0]) simp

definition wrap :: "nat \<Rightarrow> word" where
  "wrap n = Abs_word (n mod 2 ^ 64)"

definition word :: "integer \<Rightarrow> word" where
  "word k = wrap (nat_of_integer (k mod 2 ^ 64))"

definition integer_of_word :: "word \<Rightarrow> integer" where
  "integer_of_word x = of_nat (Nat x)"

definition word_equal :: "word \<Rightarrow> word \<Rightarrow> bool" where
  "word_equal x y \<longleftrightarrow> Nat x = Nat y"

definition word_less :: "word \<Rightarrow> word \<Rightarrow> bool" where
  "word_less x y \<longleftrightarrow> Nat x < Nat y"

definition word_plus :: "word \<Rightarrow> word \<Rightarrow> word" where
  "word_plus x y = wrap (Nat x + Nat y)"

definition word_minus :: "word \<Rightarrow> word \<Rightarrow> word" where
  "word_minus x y = wrap (2 ^ 64 + Nat x - Nat y)"

definition word_and :: "word \<Rightarrow> word \<Rightarrow> word"  (infixl ".&." 64) where
  "x .&. y = wrap (and (Nat x) (Nat y))"

definition word_or :: "word \<Rightarrow> word \<Rightarrow> word"  (infixl ".|." 59) where
  "x .|. y = wrap (or (Nat x) (Nat y))"

definition word_xor :: "word \<Rightarrow> word \<Rightarrow> word"  (infixl ".^." 59) where
  "x .^. y = wrap (xor (Nat x) (Nat y))"

definition word_left :: "word \<Rightarrow> word \<Rightarrow> word" where
  "word_left x n = wrap (push_bit (Nat n mod 64) (Nat x))"

definition word_right :: "word \<Rightarrow> word \<Rightarrow> word" where
  "word_right x n = wrap (drop_bit (Nat n mod 64) (Nat x))"

lemma Nat_less: "Nat x < 2 ^ 64"
  using Nat [of x] by simp

lemma Nat_wrap: "Nat (wrap n) = n mod 2 ^ 64"
  by (simp add: wrap_def Abs_word_inverse)

lemma wrap_Nat [simp]: "wrap (Nat x) = x"
  using Nat_less [of x] by (simp add: wrap_def Nat_inverse)

lemma Nat_word [simp]:
  "Nat (word 0) = 0"
  "Nat (word 1) = 1"
  "Nat (word (numeral k)) = numeral k mod 2 ^ 64"
proof -
  have "Nat (word (of_nat n)) = n mod 2 ^ 64" for n
  proof -
    have "(of_nat n :: integer) mod 2 ^ 64 = of_nat (n mod 2 ^ 64)"
      by (simp add: of_nat_mod)
    then show ?thesis
      by (simp add: word_def Nat_wrap)
  qed
  from this [of 0] this [of 1] this [of "numeral k"]
  show "Nat (word 0) = 0" "Nat (word 1) = 1" "Nat (word (numeral k)) = numeral k mod 2 ^ 64"
    by simp_all
qed

lemma bit_wrap: "bit (Nat (wrap n)) p \<longleftrightarrow> p < 64 \<and> bit n p"
  by (simp only: Nat_wrap bit_take_bit_iff flip: take_bit_eq_mod)

lemma bit_Nat_below: "bit (Nat x) p \<Longrightarrow> p < 64"
  using bit_wrap [of "Nat x"] by auto

end
