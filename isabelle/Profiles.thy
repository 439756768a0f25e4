section \<open>Profiles, and the questions that they answer\<close>

theory Profiles
  imports Two_Values Machine_Numbers
begin

text \<open>A profile stays a function, so the parser can read each entry straight from the file's bytes.\<close>

subsection \<open>Entries, and the comparators that change them\<close>

definition entries :: "nat \<Rightarrow> profile \<Rightarrow> (nat \<times> nat) list" where
  "entries n f = filter (\<lambda>(p, q). f p q \<noteq> 0) (List.product (indices n) (indices n))"

definition unsettled :: "(nat \<times> nat) list \<Rightarrow> bool" where
  "unsettled pairs \<longleftrightarrow> list_all (\<lambda>(p, q). p \<noteq> q) pairs \<and> (case pairs of _ # _ # _ \<Rightarrow> True | _ \<Rightarrow> False)"

lemma in_entries: "entry n f p q \<longleftrightarrow> (p, q) \<in> set (entries n f) \<and> p \<noteq> q"
  by (auto simp: entries_def entry_def)

lemma unsettled:
  assumes "unsettled (entries n f)"
  obtains p q r s where "entry n f p q" "entry n f r s" "(p, q) \<noteq> (r, s)"
proof -
  from assms obtain p q r s rest where "entries n f = (p, q) # (r, s) # rest" "p \<noteq> q" "r \<noteq> s"
    by (auto simp: unsettled_def split: list.splits)
  moreover have "distinct (entries n f)"
    by (simp add: entries_def distinct_product)
  ultimately show ?thesis
    by (intro that [of p q r s]) (auto simp: in_entries)
qed

text \<open>The comparators that meet one of the pairs, in the order of their witnesses.\<close>

definition meeting :: "nat \<Rightarrow> (nat \<times> nat) list \<Rightarrow> (nat \<times> nat) list" where
  "meeting n pairs =
     (let used = filter (\<lambda>i. list_ex (\<lambda>(p, q). i = p \<or> i = q) pairs) (indices n)
      in concat (map (\<lambda>b. map (\<lambda>a. (a, b)) (if listed b used then indices b else filter (\<lambda>a. a < b) used)) (indices n)))"

lemma in_meeting:
  assumes "a < b" "b < n" "(p, q) \<in> set pairs" "a \<in> {p, q} \<or> b \<in> {p, q}"
  shows "(a, b) \<in> set (meeting n pairs)"
proof -
  define used where "used = filter (\<lambda>i. list_ex (\<lambda>(p, q). i = p \<or> i = q) pairs) (indices n)"
  from assms have "a \<in> set used \<or> b \<in> set used"
    by (auto simp: used_def list_ex_iff)
  with \<open>a < b\<close> have "a \<in> set (if listed b used then indices b else filter (\<lambda>a. a < b) used)"
    by auto
  moreover have "b \<in> set (indices n)"
    using \<open>b < n\<close> by simp
  ultimately show ?thesis
    unfolding meeting_def used_def [symmetric] Let_def set_concat set_map by force
qed


subsection \<open>The Kraft sum\<close>

primrec total :: "(nat \<Rightarrow> integer) \<Rightarrow> nat list \<Rightarrow> integer" where
  "total g [] = 0"
| "total g (i # rest) = g i + total g rest"

lemma total_upt: "total g [0..<n] = sum g {..<n}"
proof -
  have "total g xs = sum_list (map g xs)" for xs
    by (induction xs) simp_all
  then show ?thesis
    by (simp add: sum_list_distinct_conv_sum_set atLeast0LessThan)
qed

function doubled :: "integer \<Rightarrow> integer \<Rightarrow> integer" where
  "doubled r s = (if 0 < r \<and> r < s then doubled (r + r) s else r)"
  by auto
termination
  by (relation "measure (\<lambda>(r, s). nat (int_of_integer s - int_of_integer r))") (auto simp: less_integer.rep_eq)

declare doubled.simps [simp del]

definition round_up :: "integer \<Rightarrow> integer" where
  "round_up s = (if s = 0 then 0 else doubled 1 s)"

lemma round_up_le:
  assumes "s \<le> 2 ^ e"
  shows "round_up s \<le> 2 ^ e"
proof -
  have "doubled (2 ^ d) s \<le> 2 ^ e" if "d \<le> e" for d
    using that
  proof (induction rule: inc_induct)
    case base
    from assms show ?case
      by (subst doubled.simps) simp
  next
    case (step d)
    then show ?case
      by (subst doubled.simps) simp
  qed
  from this [of 0] show ?thesis
    by (simp add: round_up_def)
qed

definition kraft_sum :: "nat \<Rightarrow> profile \<Rightarrow> integer" where
  "kraft_sum n f =
     (let channels = indices n in
      total (\<lambda>p. round_up (total (\<lambda>q. let e = f p q in if e = 0 \<or> p = q then 0 else two_to (e - 1)) channels)) channels)"

lemma kraft_sum:
  assumes "two_to P < 2 * kraft_sum n f"
  shows "forces n f P"
proof (rule profile_kraft_rule [where R = round_up])
  have "kraft_sum n f = (\<Sum>p < n. round_up (\<Sum>q < n. if entry n f p q then 2 ^ (f p q - 1) else 0))"
    unfolding kraft_sum_def Let_def indices_def total_upt
    by (intro sum.cong arg_cong [where f = round_up]) (auto simp: entry_def two_to_def)
  with assms show "2 ^ P < 2 * (\<Sum>p < n. round_up (\<Sum>q < n. if entry n f p q then 2 ^ (f p q - 1) else 0))"
    by (simp add: two_to_def)
qed (simp add: round_up_def, fact round_up_le)


subsection \<open>Whether one profile, permuted, is nowhere above another\<close>

primrec row_below :: "profile \<Rightarrow> profile \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat list \<Rightarrow> bool" where
  "row_below g f r p q [] \<longleftrightarrow> True"
| "row_below g f r p q (s # rest) \<longleftrightarrow> (g r s = 0 \<or> g r s \<le> f p q) \<and> row_below g f r p (q + 1) rest"

primrec rows_below :: "profile \<Rightarrow> profile \<Rightarrow> nat list \<Rightarrow> nat \<Rightarrow> nat list \<Rightarrow> bool" where
  "rows_below g f ps p [] \<longleftrightarrow> True"
| "rows_below g f ps p (r # rest) \<longleftrightarrow> row_below g f r p 0 ps \<and> rows_below g f ps (p + 1) rest"

primrec arranges :: "nat \<Rightarrow> nat \<Rightarrow> nat list \<Rightarrow> bool" where
  "arranges n k [] \<longleftrightarrow> k = n"
| "arranges n k (p # ps) \<longleftrightarrow> p < n \<and> \<not> listed p ps \<and> arranges n (k + 1) ps"

definition subsumes :: "nat \<Rightarrow> nat list \<Rightarrow> profile \<Rightarrow> profile \<Rightarrow> bool" where
  "subsumes n ps g f \<longleftrightarrow> arranges n 0 ps \<and> rows_below g f ps 0 ps"

lemma row_below: "row_below g f r p q ps \<longleftrightarrow> (\<forall>k < length ps. g r (ps ! k) \<le> f p (q + k))"
  by (induction ps arbitrary: q) (auto simp: All_less_Suc2)

lemma rows_below: "rows_below g f ps p rs \<longleftrightarrow> (\<forall>k < length rs. row_below g f (rs ! k) (p + k) 0 ps)"
  by (induction rs arbitrary: p) (simp_all add: All_less_Suc2)

lemma arranges: "arranges n k ps \<longleftrightarrow> k + length ps = n \<and> distinct ps \<and> set ps \<subseteq> {..<n}"
  by (induction ps arbitrary: k) auto

lemma subsumes:
  assumes "subsumes n ps g f" and "forces n g P"
  shows "forces n f P"
proof (rule profile_subsumption_rule [OF assms(2), of "source ps"])
  from assms(1) have ps: "length ps = n" "distinct ps" and "set ps \<subseteq> {..<n}"
    by (simp_all add: subsumes_def arranges)
  then have all: "set ps = {..<n}"
    by (intro card_subset_eq) (simp_all add: distinct_card)
  with ps have inside: "p < n \<Longrightarrow> ps ! p < n" for p
    using nth_mem by blast
  then show "source ps p < n \<longleftrightarrow> p < n" for p
    by (simp add: source_def ps)
  from ps inside have "inj (source ps)"
    by (auto simp: inj_def source_def nth_eq_iff_index_eq)
  moreover have "\<exists>p. r = source ps p" for r
    using ps(1) all in_set_conv_nth [of r ps] by (cases "r < n") (auto simp: source_def)
  ultimately show "bij (source ps)"
    by (simp add: bij_def surj_def)
  show "g (source ps p) (source ps q) \<le> f p q" if "p < n" "q < n" for p q
    using assms(1) that ps by (simp add: subsumes_def rows_below row_below source_def)
qed

end
