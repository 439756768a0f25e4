section \<open>Natural numbers in one machine word\<close>

theory Machine_Numbers
  imports Words
begin

text \<open>
  The extracted code keeps a natural number in a word. These equations are proved, so they add nothing to what is
  trusted. Where a result would not fit, the program stops without a verdict. Throughout, a constant's
  equations are dropped before it gets new ones, since releases differ on which of two equations comes first.
\<close>

code_datatype Nat

declare [[code drop: Suc "plus :: nat \<Rightarrow> _" "minus :: nat \<Rightarrow> _" "HOL.equal :: nat \<Rightarrow> _"
  "less :: nat \<Rightarrow> _" "less_eq :: nat \<Rightarrow> _" nat_of_integer wrap]]

declare [[code drop: word integer_of_word word_equal word_less word_plus word_minus word_and word_or word_xor
  word_left word_right]]

lemma zero_code [code]: "0 = Nat (word 0)"
  and one_code [code]: "1 = Nat (word 1)"
  and Suc_code [code]: "Suc n = n + 1"
  and equal_code [code]: "HOL.equal (Nat x) (Nat y) \<longleftrightarrow> word_equal x y"
  and less_code [code]: "Nat x < Nat y \<longleftrightarrow> word_less x y"
  and less_eq_code [code]: "Nat x \<le> Nat y \<longleftrightarrow> \<not> word_less y x"
  by (auto simp: equal word_equal_def word_less_def)

definition sum_too_large :: "nat \<Rightarrow> nat \<Rightarrow> nat" where
  "sum_too_large m n = m + n"

declare [[code abort: sum_too_large]]

lemma plus_code [code]:
  "Nat x + Nat y = (let z = word_plus x y in if word_less z x then sum_too_large (Nat x) (Nat y) else Nat z)"
  using Nat_less [of x] Nat_less [of y]
  by (auto simp: Let_def sum_too_large_def word_plus_def word_less_def Nat_wrap mod_if [of "Nat x + Nat y"])

lemma Nat_word_minus: "Nat y \<le> Nat x \<Longrightarrow> Nat (word_minus x y) = Nat x - Nat y"
  using Nat_less [of x] by (simp add: word_minus_def Nat_wrap le_mod_geq)

lemma minus_code [code]: "Nat x - Nat y = (if word_less x y then 0 else Nat (word_minus x y))"
  by (simp add: word_less_def Nat_word_minus)

text \<open>The numerals that the checker uses become literals, which GHC can compute with as it compiles.\<close>

lemma numeral_code [code_abbrev]: "nat_of_integer (numeral k) = nat_of_num k"
  using nat_of_integer_of_nat [of "numeral k"] by (simp add: nat_of_num_numeral)

lemma literal_code [folded Code_Numeral.Pos_def, code_unfold]:
  "nat_of_integer 2 = Nat (word 2)" "nat_of_integer 3 = Nat (word 3)" "nat_of_integer 4 = Nat (word 4)"
  "nat_of_integer 5 = Nat (word 5)" "nat_of_integer 6 = Nat (word 6)" "nat_of_integer 64 = Nat (word 64)"
  "nat_of_integer 65536 = Nat (word 65536)"
  by (simp_all only: numeral_code nat_of_num_numeral Nat_word) simp_all

lemma wrap_code [code]: "wrap (Nat x) = x"
  by simp

definition halved :: "nat \<Rightarrow> nat" where
  "halved n = n div 2"

declare [[code drop: halved]]

lemma halved_code [code]: "halved (Nat x) = Nat (word_right x (word 1))"
  using Nat_less [of x] by (simp add: halved_def word_right_def Nat_wrap drop_bit_eq_div)

text \<open>A sum of powers of two can pass a word, so those are unbounded integers.\<close>

definition two_to :: "nat \<Rightarrow> integer" where
  "two_to n = 2 ^ n"

lemma Nat_one_left: "n < 64 \<Longrightarrow> Nat (word_left (word 1) (wrap n)) = 2 ^ n"
  using power_strict_increasing [of n 64 "2::nat"] by (simp add: word_left_def Nat_wrap push_bit_eq_mult)

declare [[code drop: two_to]]

lemma two_to_code [code]:
  "two_to n = (if n < 64 then integer_of_word (word_left (word 1) (wrap n)) else 2 * two_to (n - 1))"
  by (cases n) (simp_all add: two_to_def integer_of_word_def Nat_one_left)

text \<open>
  The library's code for the length of a list, for membership, and for a test on all numbers of an interval changes
  from release to release, and may ask for arithmetic that is not set up above. These three keep it out.
\<close>

definition indices :: "nat \<Rightarrow> nat list" where
  [simp]: "indices n = [0..<n]"

primrec listed :: "nat \<Rightarrow> nat list \<Rightarrow> bool" where
  "listed k [] \<longleftrightarrow> False"
| "listed k (first # rest) \<longleftrightarrow> k = first \<or> listed k rest"

lemma listed_iff [simp]: "listed k ks \<longleftrightarrow> k \<in> set ks"
  by (induction ks) simp_all

primrec counted :: "'a list \<Rightarrow> nat" where
  "counted [] = 0"
| "counted (_ # rest) = counted rest + 1"

lemma counted_eq [simp]: "counted = length"
proof
  show "counted xs = length xs" for xs :: "'a list"
    by (induction xs) simp_all
qed

end
