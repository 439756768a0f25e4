section \<open>The two-value rule\<close>

theory Two_Values
  imports Huffman
begin

text \<open>
  The idea of pruning the paths of the two largest values together is Van Voorhis's (1972). The computation on
  profiles that makes it give 44 for 13 channels is Tomar's (2026).

  \<open>f p q\<close> is 0 if no pair of inputs has the largest value on channel \<open>p\<close> and the second on \<open>q\<close>. Otherwise it is one
  more than the most comparators that such a pair has met.
\<close>

type_synonym profile = "nat \<Rightarrow> nat \<Rightarrow> nat"

definition entry :: "nat \<Rightarrow> profile \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool" where
  "entry n f p q \<longleftrightarrow> p < n \<and> q < n \<and> p \<noteq> q \<and> f p q \<noteq> 0"

definition first_profile :: profile where
  "first_profile p q = (if p = q then 0 else 1)"

text \<open>
  No path is spelt out. What a pair meets in the rest of a network is measured by the comparators that are saved on
  the vectors with ones on its two channels. The set must hold the vectors that tell where the two values are.
\<close>

definition carries :: "nat \<Rightarrow> profile \<Rightarrow> vector set \<Rightarrow> bool" where
  "carries n f X \<longleftrightarrow> X \<subseteq> Pow {..<n} \<and> (\<forall>p q. entry n f p q \<longrightarrow> {p} \<in> X \<and> {p, q} \<in> X)"

definition saves :: "nat \<Rightarrow> profile \<Rightarrow> vector set \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool" where
  "saves n f X k P \<longleftrightarrow> (\<exists>p q. entry n f p q \<and> P + size_of (above {p, q} X) < k + f p q)"

definition forces :: "nat \<Rightarrow> profile \<Rightarrow> nat \<Rightarrow> bool" where
  "forces n f P \<longleftrightarrow> (\<forall>X k. collapsible X k \<longrightarrow> carries n f X \<longrightarrow> saves n f X k P)"

lemma forces_weaken: "forces n f P \<Longrightarrow> Q \<le> P \<Longrightarrow> forces n f Q"
  unfolding forces_def saves_def by (meson add_le_mono1 le_less_trans)

theorem two_value_rule:
  assumes "forces n first_profile P" and "at_least (Pow {..<n - 2}) b"
  shows "at_least (Pow {..<n}) (P + b)"
  unfolding at_least_def
proof (intro allI impI)
  fix k
  assume whole: "collapsible (Pow {..<n}) k"
  moreover have "carries n first_profile (Pow {..<n})"
    by (simp add: carries_def entry_def)
  ultimately obtain p q where "entry n first_profile p q"
    and saved: "P + size_of (above {p, q} (Pow {..<n})) < k + first_profile p q"
    using assms(1) unfolding forces_def saves_def by meson
  then have pq: "p < n" "q < n" "p \<noteq> q"
    by (simp_all add: entry_def)
  define low high where "low = min p q" and "high = max p q"
  with pq have ends: "low < high" "high < n" "{p, q} = {low, high}"
    by auto
  define skip where "skip c = (if c < low then c else if Suc c < high then Suc c else Suc (Suc c))" for c
  let ?Z = "above {low, high} (Pow {..<n})"
  have "inj skip"
    using ends(1) by (auto simp: inj_def skip_def)
  have "c \<in> range skip" if "c \<noteq> low" "c \<noteq> high" for c
    using that ends(1)
    by (intro range_eqI [of _ _ "if c < low then c else if c < high then c - 1 else c - 2"]) (auto simp: skip_def)
  then have "c \<notin> range skip \<Longrightarrow> v \<in> ?Z \<Longrightarrow> c \<in> v" for c v
    unfolding above_def by blast
  then have "collapsible (vimage skip ` ?Z) (size_of ?Z)"
    by (intro collapsible_renamed [OF collapsible_above [OF whole] \<open>inj skip\<close>])
  moreover have "u \<in> vimage skip ` ?Z" if "u \<subseteq> {..<n - 2}" for u
  proof (rule image_eqI)
    have "skip c \<noteq> low" "skip c \<noteq> high" for c
      using ends(1) by (auto simp: skip_def)
    with \<open>inj skip\<close> show "u = skip -` ({low, high} \<union> skip ` u)"
      by (auto simp: inj_eq)
    have "c < n - 2 \<Longrightarrow> skip c < n" for c
      by (auto simp: skip_def)
    with that ends(1,2) show "{low, high} \<union> skip ` u \<in> ?Z"
      by (auto simp: above_def)
  qed
  ultimately have "collapsible (Pow {..<n - 2}) (size_of ?Z)"
    by (meson PowD collapsible_subset subsetI)
  with assms(2) have "b \<le> size_of ?Z"
    by (simp add: at_least_def)
  with saved pq(3) show "P + b \<le> k"
    unfolding ends(3) by (simp add: first_profile_def)
qed


subsection \<open>Successors\<close>

definition raised :: "nat \<Rightarrow> nat \<Rightarrow> nat" where
  "raised x y = (if x < y then y + 1 else if x = 0 then 0 else x + 1)"

text \<open>The profile after the comparator that sends its maximum to \<open>b\<close>.\<close>

definition after :: "nat \<Rightarrow> nat \<Rightarrow> profile \<Rightarrow> profile" where
  "after a b f p q =
     (if p = a \<or> p = q then 0
      else if p = b then (if q = a then raised (f a b) (f b a) else raised (f a q) (f b q))
      else if q = a then 0
      else if q = b then raised (f p a) (f p b)
      else f p q)"

text \<open>Each entry of \<open>g\<close> comes from one of \<open>f\<close>, by the comparator.\<close>

definition follows :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> profile \<Rightarrow> profile \<Rightarrow> bool" where
  "follows n a b f g \<longleftrightarrow> (\<forall>r s. entry n g r s \<longrightarrow> (\<exists>p q. entry n f p q \<and>
     compared a b {p} = {r} \<and> compared a b {p, q} = {r, s} \<and>
     g r s = f p q + (if a \<in> {p, q} \<or> b \<in> {p, q} then 1 else 0)))"

lemma follows_after:
  assumes "a < b" "b < n"
  shows "follows n a b f (after a b f)"
  unfolding follows_def
proof (intro allI impI)
  fix r s
  assume entry: "entry n (after a b f) r s"
  define source where "source p q \<longleftrightarrow> entry n f p q \<and> compared a b {p} = {r} \<and> compared a b {p, q} = {r, s} \<and>
     after a b f r s = f p q + (if a \<in> {p, q} \<or> b \<in> {p, q} then 1 else 0)" for p q
  from entry have "r \<noteq> a" "r \<noteq> s" "r \<noteq> b \<Longrightarrow> s \<noteq> a"
    by (auto simp: entry_def after_def split: if_splits)
  then consider "r = b" "s = a" | "r = b" "s \<noteq> a" "s \<noteq> b" | "r \<noteq> a" "r \<noteq> b" "s = b" | "r \<notin> {a, b}" "s \<notin> {a, b}"
    by blast
  then have "source a b \<or> source b a \<or> source a s \<or> source r a \<or> source r s"
  proof cases
    case 1
    with assms entry have "if f a b < f b a then source b a else source a b"
      by (auto simp: source_def entry_def after_def raised_def compared_def split: if_split_asm)
    then show ?thesis
      by metis
  next
    case 2
    with assms entry have "if f a s < f b s then source r s else source a s"
      by (auto simp: source_def entry_def after_def raised_def compared_def split: if_split_asm)
    then show ?thesis
      by metis
  next
    case 3
    with assms entry have "if f r a < f r b then source r s else source r a"
      by (auto simp: source_def entry_def after_def raised_def compared_def split: if_split_asm)
    then show ?thesis
      by metis
  next
    case 4
    with entry have "source r s"
      by (auto simp: source_def entry_def after_def compared_def)
    then show ?thesis
      by blast
  qed
  then show "\<exists>p q. entry n f p q \<and> compared a b {p} = {r} \<and> compared a b {p, q} = {r, s} \<and>
     after a b f r s = f p q + (if a \<in> {p, q} \<or> b \<in> {p, q} then 1 else 0)"
    unfolding source_def [symmetric] by blast
qed

lemma follows_unchanged:
  assumes "\<And>p q. entry n f p q \<Longrightarrow> a \<notin> {p, q} \<and> b \<notin> {p, q}"
  shows "follows n a b f f"
  unfolding follows_def
  by (intro allI impI, rule exI, rule exI, rule conjI, assumption) (auto simp: compared_def dest: assms)

lemma follows_carries:
  assumes "follows n a b f g" "carries n f X" "a < n" "b < n"
  shows "carries n g (compared a b ` X)"
  using assms compared_below [of a n b X] unfolding follows_def carries_def by (metis imageI)

lemma follows_saves:
  assumes "follows n a b f g" "collapsible (compared a b ` X) k" "saves n g (compared a b ` X) k P"
  shows "saves n f X (Suc k) P"
proof -
  from assms(3) obtain r s where "entry n g r s" and saved: "P + size_of (above {r, s} (compared a b ` X)) < k + g r s"
    by (auto simp: saves_def)
  with assms(1) obtain p q where "entry n f p q" and "compared a b {p, q} = {r, s}"
    and "g r s = f p q + (if a \<in> {p, q} \<or> b \<in> {p, q} then 1 else 0)"
    unfolding follows_def by meson
  with saved size_of_above [OF assms(2), of "{p, q}"] have "P + size_of (above {p, q} X) < Suc k + f p q"
    by (simp split: if_splits)
  with \<open>entry n f p q\<close> show ?thesis
    unfolding saves_def by blast
qed

theorem profile_successor_rule:
  assumes two: "entry n f p q" "entry n f r s" "(p, q) \<noteq> (r, s)"
    and successors: "\<And>a b p q. a < b \<Longrightarrow> b < n \<Longrightarrow> entry n f p q \<Longrightarrow> a \<in> {p, q} \<or> b \<in> {p, q} \<Longrightarrow>
      forces n (after a b f) P"
  shows "forces n f P"
proof -
  have "saves n f X k P" if "collapsible X k" "carries n f X" for X k
    using that
  proof (induction k arbitrary: X rule: less_induct)
    case (less k)
    then have "X \<subseteq> Pow {..<n}" and "{p} \<in> X" "{r} \<in> X" "{p, q} \<in> X" "{r, s} \<in> X"
      using two by (simp_all add: carries_def)
    moreover have "p \<noteq> q" "r \<noteq> s"
      using two by (simp_all add: entry_def)
    ultimately have "\<not> collapsed X"
      using two(3) collapsed_insert [of X p "{}" r] collapsed_insert [of X q "{p}" s] by (auto simp: insert_commute)
    with less.prems(1) \<open>X \<subseteq> Pow {..<n}\<close> obtain a b m
      where "k = Suc m" "a < b" "b < n" and rest: "collapsible (compared a b ` X) m"
      by (rule collapsible_first)
    note carried = follows_carries [OF _ less.prems(2) less_trans [OF \<open>a < b\<close> \<open>b < n\<close>] \<open>b < n\<close>]
    show ?case
    proof (cases "\<exists>p q. entry n f p q \<and> (a \<in> {p, q} \<or> b \<in> {p, q})")
      case True
      with successors [OF \<open>a < b\<close> \<open>b < n\<close>] have "forces n (after a b f) P"
        by meson
      with follows_after [OF \<open>a < b\<close> \<open>b < n\<close>, of f] rest carried \<open>k = Suc m\<close> show ?thesis
        by (metis follows_saves forces_def)
    next
      case False
      then have "follows n a b f f"
        by (intro follows_unchanged) blast
      with less.IH [OF _ rest] rest carried \<open>k = Suc m\<close> show ?thesis
        by (metis follows_saves lessI)
    qed
  qed
  then show ?thesis
    by (simp add: forces_def)
qed


subsection \<open>Subsumption\<close>

theorem profile_subsumption_rule:
  assumes "forces n g P" and "bij h" and fixed: "\<And>p. h p < n \<longleftrightarrow> p < n"
    and below: "\<And>p q. p < n \<Longrightarrow> q < n \<Longrightarrow> g (h p) (h q) \<le> f p q"
  shows "forces n f P"
  unfolding forces_def
proof (intro allI impI)
  fix X k
  assume "collapsible X k" and carries: "carries n f X"
  let ?Y = "image h ` X"
  have "inj h" "surj h"
    using \<open>bij h\<close> by (simp_all add: bij_def)
  have source: "\<exists>p q. r = h p \<and> s = h q \<and> entry n f p q" if "entry n g r s" for r s
  proof -
    obtain p q where "r = h p" "s = h q"
      using \<open>surj h\<close> by (meson surjD)
    with that below [of p q] show ?thesis
      by (intro exI [of _ p] exI [of _ q]) (auto simp: entry_def fixed)
  qed
  have "inv h -` v = h ` v" for v
    using \<open>bij h\<close> by (simp add: bij_vimage_eq_inv_image bij_imp_bij_inv inv_inv_eq)
  then have renamed: "collapsible ?Y k"
    using collapsible_renamed [OF \<open>collapsible X k\<close>, of "inv h"] bij_imp_bij_inv [OF \<open>bij h\<close>] by (simp add: bij_def)
  moreover have "carries n g ?Y"
  proof -
    have "?Y \<subseteq> Pow {..<n}"
      using carries by (fastforce simp: carries_def fixed)
    moreover have "h ` {p} \<in> ?Y \<and> h ` {p, q} \<in> ?Y" if "entry n f p q" for p q
      using that carries unfolding carries_def by (meson imageI)
    ultimately show ?thesis
      by (auto simp: carries_def simp del: image_iff dest!: source)
  qed
  ultimately obtain p q where "entry n f p q" and saved: "P + size_of (above {h p, h q} ?Y) < k + g (h p) (h q)"
    using assms(1) source unfolding forces_def saves_def by metis
  have "collapsible (vimage h ` above {h p, h q} ?Y) (size_of (above {h p, h q} ?Y))"
    by (rule collapsible_renamed [OF collapsible_above [OF renamed] \<open>inj h\<close>]) (simp add: \<open>surj h\<close>)
  moreover have "v \<in> vimage h ` above {h p, h q} ?Y" if "v \<in> above {p, q} X" for v
    using that \<open>inj h\<close> by (intro image_eqI [of _ _ "h ` v"]) (auto simp: above_def inj_vimage_image_eq)
  ultimately have "size_of (above {p, q} X) \<le> size_of (above {h p, h q} ?Y)"
    by (meson collapsible_subset size_of_le subsetI)
  moreover have "g (h p) (h q) \<le> f p q"
    using \<open>entry n f p q\<close> by (simp add: entry_def below)
  ultimately show "saves n f X k P"
    unfolding saves_def using saved \<open>entry n f p q\<close> by (intro exI [of _ p] exI [of _ q]) simp
qed


subsection \<open>Kraft's inequality, twice\<close>

text \<open>\<open>R\<close> may be any function that does not take a number past a power of two.\<close>

theorem profile_kraft_rule:
  fixes R :: "'a :: linordered_idom \<Rightarrow> 'a"
  assumes "R 0 = 0" and rounds: "\<And>s e. s \<le> 2 ^ e \<Longrightarrow> R s \<le> 2 ^ e"
    and enough: "2 ^ P < 2 * (\<Sum>p < n. R (\<Sum>q < n. if entry n f p q then 2 ^ (f p q - 1) else 0))"
  shows "forces n f P"
  unfolding forces_def
proof (intro allI impI, rule ccontr)
  fix X k
  assume "collapsible X k" and carries: "carries n f X" and "\<not> saves n f X k P"
  then have short: "k + f p q \<le> P + size_of (above {p, q} X)" if "entry n f p q" for p q
    using that by (auto simp: saves_def not_less)
  define row :: "nat \<Rightarrow> 'a" where "row p = (\<Sum>q < n. if entry n f p q then 2 ^ (f p q - 1) else 0)" for p

  have rounded: "2 ^ Suc k * R (row p) \<le> 2 ^ P * of_nat (share {} X p)" for p
  proof (cases "\<exists>q. entry n f p q")
    case True
    let ?Z = "above {p} X"
    have "2 ^ Suc k * (if entry n f p q then 2 ^ (f p q - 1) else 0) \<le> (2 ^ P * of_nat (share {p} ?Z q) :: 'a)" for q
    proof (cases "entry n f p q")
      case True
      with carries have "q \<notin> {p}" "{q, p} \<in> ?Z" "above {q, p} ?Z = above {p, q} X"
        by (auto simp: carries_def entry_def above_def insert_commute)
      moreover from True short [OF True] have "Suc k + (f p q - 1) \<le> P + size_of (above {p, q} X)"
        by (simp add: entry_def)
      ultimately show ?thesis
        using True by (simp add: share_def del: power_Suc add_Suc flip: power_add)
    qed simp
    then have "2 ^ Suc k * row p \<le> 2 ^ P * of_nat (sum (share {p} ?Z) {..<n})"
      unfolding row_def of_nat_sum sum_distrib_left by (rule sum_mono)
    also have "\<dots> \<le> 2 ^ P * of_nat (2 ^ size_of ?Z)"
      by (intro mult_left_mono of_nat_mono kraft collapsible_above [OF \<open>collapsible X k\<close>]) (auto simp: above_def)
    finally have inner: "2 ^ Suc k * row p \<le> 2 ^ (P + size_of ?Z)"
      by (simp add: power_add)
    from True obtain q where "entry n f p q" ..
    then have "(1 :: 'a) \<le> (if entry n f p q then 2 ^ (f p q - 1) else 0)"
      by simp
    also have "\<dots> \<le> row p"
      unfolding row_def using \<open>entry n f p q\<close> by (intro member_le_sum) (auto simp: entry_def)
    finally have "(2 :: 'a) ^ Suc k \<le> 2 ^ Suc k * row p"
      by simp
    from order_trans [OF this inner] have "Suc k \<le> P + size_of ?Z"
      by (simp del: power_Suc)
    then obtain e where e: "P + size_of ?Z = Suc k + e"
      using le_Suc_ex by blast
    from inner have "R (row p) \<le> 2 ^ e"
      unfolding e power_add by (intro rounds) simp
    then have "2 ^ Suc k * R (row p) \<le> 2 ^ (P + size_of ?Z)"
      unfolding e power_add by simp
    moreover have "{p} \<in> X"
      using carries \<open>entry n f p q\<close> by (auto simp: carries_def)
    ultimately show ?thesis
      by (simp add: share_def power_add)
  qed (simp add: row_def \<open>R 0 = 0\<close>)

  have "2 ^ Suc k * (\<Sum>p < n. R (row p)) \<le> 2 ^ P * of_nat (sum (share {} X) {..<n})"
    unfolding of_nat_sum sum_distrib_left using rounded by (rule sum_mono)
  also have "\<dots> \<le> 2 ^ P * of_nat (2 ^ k)"
    by (intro mult_left_mono of_nat_mono kraft \<open>collapsible X k\<close>) auto
  finally have "(2 * (\<Sum>p < n. R (row p))) * 2 ^ k \<le> 2 ^ P * 2 ^ k"
    by (simp add: ac_simps)
  with enough show False
    by (simp add: row_def)
qed

end
