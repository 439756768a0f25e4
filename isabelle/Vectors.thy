section \<open>Boolean vectors and what acts on them\<close>

theory Vectors
  imports Main
begin

text \<open>A vector is the set of the channels that hold a one.\<close>

type_synonym vector = "nat set"

definition compared :: "nat \<Rightarrow> nat \<Rightarrow> vector \<Rightarrow> vector" where
  "compared i j v = (if i \<in> v \<and> j \<notin> v then insert j (v - {i}) else v)"

definition other :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat" where
  "other i j k = (if k = i then j else if k = j then i else k)"

definition exchanged :: "nat \<Rightarrow> nat \<Rightarrow> vector \<Rightarrow> vector" where
  "exchanged i j v = other i j -` v"

definition negated :: "nat \<Rightarrow> vector \<Rightarrow> vector" where
  "negated w v = {..<w} - v"

text \<open>Channel \<open>k\<close> of the permuted vector is channel \<open>ps ! k\<close> of the old one.\<close>

definition source :: "nat list \<Rightarrow> nat \<Rightarrow> nat" where
  "source ps k = (if k < length ps then ps ! k else k)"

definition permuted :: "nat list \<Rightarrow> vector \<Rightarrow> vector" where
  "permuted ps v = source ps -` v"

definition deleted :: "nat \<Rightarrow> vector \<Rightarrow> vector" where
  "deleted i v = (\<lambda>k. if k < i then k else Suc k) -` v"

text \<open>The vector that holds \<open>hot\<close> on channel \<open>i\<close> alone, and the set that pruning this channel leaves.\<close>

definition unit_vector :: "nat \<Rightarrow> bool \<Rightarrow> nat \<Rightarrow> vector" where
  "unit_vector w hot i = {k. k < w \<and> (k = i) = hot}"

definition pruned :: "bool \<Rightarrow> nat \<Rightarrow> vector set \<Rightarrow> vector set" where
  "pruned hot i X = deleted i ` {v \<in> X. (i \<in> v) = hot}"

text \<open>A comparator is active on a set in which both 10 and 01 occur on its channels.\<close>

definition occurs :: "nat \<Rightarrow> nat \<Rightarrow> vector set \<Rightarrow> bool" where
  "occurs i j X \<longleftrightarrow> (\<exists>v \<in> X. i \<in> v \<and> j \<notin> v)"

definition active :: "nat \<Rightarrow> nat \<Rightarrow> vector set \<Rightarrow> bool" where
  "active i j X \<longleftrightarrow> occurs i j X \<and> occurs j i X"

text \<open>The weight of a vector is its \<open>card\<close>. A set is split on a channel where two vectors of one weight differ.\<close>

definition split_on :: "nat \<Rightarrow> vector set \<Rightarrow> bool" where
  "split_on i X \<longleftrightarrow> (\<exists>u \<in> X. \<exists>v \<in> X. card u = card v \<and> i \<in> u \<and> i \<notin> v)"

abbreviation passed :: "(nat \<times> nat) list \<Rightarrow> vector \<Rightarrow> vector" where
  "passed \<equiv> fold (\<lambda>(i, j). compared i j)"

definition outputs :: "(nat \<times> nat) list \<Rightarrow> vector set \<Rightarrow> vector set" where
  "outputs net X = passed net ` X"

lemma outputs_Nil [simp]: "outputs [] X = X"
  and outputs_Cons [simp]: "outputs ((i, j) # net) X = outputs net (compared i j ` X)"
  and outputs_append: "outputs (prefix @ net) X = outputs net (outputs prefix X)"
  by (simp_all add: outputs_def image_image)

lemma other_other [simp]: "other i j (other i j k) = k"
  by (simp add: other_def)

lemma other_same [simp]: "other i i = id"
  by (simp add: other_def fun_eq_iff)

lemma bij_other: "bij (other i j)"
  by (rule o_bij [of "other i j"]) (simp_all add: fun_eq_iff)

lemma exchanged_exchanged [simp]: "exchanged i j (exchanged i j v) = v"
  by (auto simp: exchanged_def)

lemma exchanged_cases:
  "exchanged i j v =
     (if (i \<in> v) = (j \<in> v) then v else if i \<in> v then insert j (v - {i}) else insert i (v - {j}))"
  by (auto simp: exchanged_def other_def split: if_splits)

lemma compared_reversed: "compared j i v = exchanged i j (compared i j v)"
  by (auto simp: compared_def exchanged_cases)

lemma negated_negated: "X \<subseteq> Pow {..<w} \<Longrightarrow> negated w ` negated w ` X = X"
proof -
  assume "X \<subseteq> Pow {..<w}"
  then have "(\<lambda>v. negated w (negated w v)) ` X = (\<lambda>v. v) ` X"
    by (intro image_cong) (auto simp: negated_def)
  then show ?thesis
    by (simp add: image_image)
qed

lemma active_below: "active i j X \<Longrightarrow> X \<subseteq> Pow {..<w} \<Longrightarrow> i < w \<and> j < w \<and> i \<noteq> j"
  by (auto simp: active_def occurs_def)

lemma finite_below: "v \<subseteq> {..<w :: nat} \<Longrightarrow> finite v"
  by (erule finite_subset) simp

lemma card_compared [simp]: "card (compared i j v) = card v"
proof (cases "finite v \<and> i \<in> v \<and> j \<notin> v")
  case True
  then have "card (insert j (v - {i})) = Suc (card (v - {i}))"
    by (intro card_insert_disjoint) auto
  with True show ?thesis
    unfolding compared_def by (metis card_Suc_Diff1)
qed (auto simp: compared_def)

lemma compared_below: "i < w \<Longrightarrow> j < w \<Longrightarrow> X \<subseteq> Pow {..<w} \<Longrightarrow> compared i j ` X \<subseteq> Pow {..<w}"
  by (auto simp: compared_def)

lemma card_passed [simp]: "card (passed net v) = card v"
  by (induction net arbitrary: v) auto

lemma passed_mono: "u \<subseteq> v \<Longrightarrow> passed net u \<subseteq> passed net v"
proof (induction net arbitrary: u v)
  case (Cons c net)
  then have "compared i j u \<subseteq> compared i j v" for i j
    by (auto simp: compared_def)
  with Cons.IH show ?case
    by (cases c) simp
qed simp

end
