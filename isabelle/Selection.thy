section \<open>From selections to vectors and back\<close>

theory Selection
  imports Zero_One
begin

subsection \<open>The zero-one principle for a range of ranks\<close>

text \<open>A vector of weight \<open>k\<close> has its ones at the ranks from \<open>n - k\<close> up. So many of them are among \<open>a\<close> to \<open>b\<close>.\<close>

definition ones_among :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat" where
  "ones_among n a b k = b + 1 - (if a \<le> n - k then n - k else a)"

lemma card_threshold: "card (threshold t xs) = length (filter ((\<le>) t) xs)"
  by (simp add: threshold_def length_filter_conv_card)

lemma card_threshold_sort [simp]: "card (threshold t (sort xs)) = card (threshold t xs)"
  by (simp add: card_threshold filter_sort)

lemma card_threshold_channels:
  assumes "distinct channels" and "\<forall>i \<in> set channels. i < length xs"
  shows "card (threshold t (map ((!) xs) channels)) = card (threshold t xs \<inter> set channels)"
  unfolding card_threshold using assms
  by (auto simp: distinct_length_filter threshold_def intro!: arg_cong [where f = card])

lemma sorted_eq_iff:
  assumes "sorted xs" "sorted ys"
  shows "xs = ys \<longleftrightarrow> (\<forall>t. card (threshold t xs) = card (threshold t ys))"
proof
  assume same: "\<forall>t. card (threshold t xs) = card (threshold t ys)"
  from same [rule_format, of 0] have "length xs = length ys"
    by (simp add: threshold_def)
  moreover from this same have "threshold t xs = threshold t ys" for t
    using threshold_sorted [OF assms(1), of t] threshold_sorted [OF assms(2), of t] by metis
  ultimately have "i < length xs \<Longrightarrow> t \<le> xs ! i \<longleftrightarrow> t \<le> ys ! i" for i t
    by (auto simp: threshold_def set_eq_iff)
  with \<open>length xs = length ys\<close> show "xs = ys"
    by (intro nth_equalityI) (auto intro: order_antisym)
qed simp

lemma placed_iff:
  assumes "fits n net" "length xs = n" "b < n" "distinct channels" "\<forall>i \<in> set channels. i < n"
  shows "sort [fold compare net xs ! i. i \<leftarrow> channels] = [sort xs ! r. r \<leftarrow> [a..<b + 1]] \<longleftrightarrow>
    (\<forall>t. card (passed net (threshold t xs) \<inter> set channels) = ones_among n a b (card (threshold t xs)))"
proof -
  define ranks where "ranks = [a..<b + 1]"
  have ranks: "distinct ranks" "set ranks = {a..<b + 1}"
    by (simp_all add: ranks_def del: upt_Suc)
  have "sorted (map ((!) (sort xs)) ranks)"
    using assms(2,3) by (auto simp: ranks_def sorted_iff_nth_mono [of "map _ _"] simp del: upt_Suc intro!: sorted_nth_mono)
  moreover have "card (threshold t (map ((!) (sort xs)) ranks)) = ones_among n a b (card (threshold t xs))" for t
  proof -
    have "card (threshold t (map ((!) (sort xs)) ranks)) = card (threshold t (sort xs) \<inter> set ranks)"
      using ranks assms(2,3) by (intro card_threshold_channels) auto
    also have "threshold t (sort xs) = {n - card (threshold t xs)..<n}"
      using threshold_sorted [of "sort xs" t] assms(2) by simp
    finally show ?thesis
      using assms(3) by (simp add: ranks ones_among_def)
  qed
  ultimately show ?thesis
    unfolding ranks_def [symmetric] using assms
    by (simp add: sorted_eq_iff card_threshold_channels threshold_network)
qed

theorem places_iff:
  assumes "fits n net" and "b < n"
  shows "places n net a b \<longleftrightarrow>
    (\<exists>C \<subseteq> {..<n}. \<forall>v \<subseteq> {..<n}. card (passed net v \<inter> C) = ones_among n a b (card v))"
proof -
  have vectors: "(\<forall>xs. length xs = n \<longrightarrow> (\<forall>t. P (threshold t xs))) \<longleftrightarrow> (\<forall>v \<subseteq> {..<n}. P v)" for P
    by (metis threshold_below threshold_onto)
  have sets: "(\<exists>channels. distinct channels \<and> (\<forall>i \<in> set channels. i < n) \<and> Q (set channels)) \<longleftrightarrow>
      (\<exists>C \<subseteq> {..<n}. Q C)" for Q
    by (metis finite_below finite_distinct_list lessThan_iff subset_eq)
  show ?thesis
    unfolding places_def sets [symmetric] vectors [symmetric] using placed_iff [OF assms(1) _ assms(2)] by meson
qed


subsection \<open>A network that places a range collapses the layers at its ends\<close>

text \<open>Exchanging a one and a zero leads from any vector to every other of its weight.\<close>

lemma layer_connected:
  fixes n :: nat
  assumes exchange: "\<And>x i j. insert i (insert j x) \<subseteq> {..<n} \<Longrightarrow> i \<notin> x \<Longrightarrow> j \<notin> x \<Longrightarrow> i \<noteq> j \<Longrightarrow> Suc (card x) = k \<Longrightarrow>
      f (insert i x) = f (insert j x)"
    and "u \<subseteq> {..<n}" "v \<subseteq> {..<n}" "card u = k" "card v = k"
  shows "f u = f v"
  using assms(2,4)
proof (induction "card (u - v)" arbitrary: u rule: less_induct)
  case less
  have finite: "finite u" "finite v"
    using less.prems(1) assms(3) by (simp_all add: finite_below)
  show ?case
  proof (cases "u = v")
    case False
    with finite less.prems(2) assms(5) have "\<not> u \<subseteq> v" and "\<not> v \<subseteq> u"
      by (metis card_subset_eq)+
    then obtain i j where ij: "i \<in> u" "i \<notin> v" "j \<in> v" "j \<notin> u"
      by blast
    then have smaller: "Suc (card (u - {i})) = k"
      using finite less.prems(2) by (metis card_Suc_Diff1)
    with ij less.prems(1) assms(3) have "f (insert i (u - {i})) = f (insert j (u - {i}))"
      by (intro exchange) auto
    also have "\<dots> = f v"
    proof (rule less.hyps)
      show "card (insert j (u - {i}) - v) < card (u - v)"
        using ij finite by (intro psubset_card_mono) auto
      show "insert j (u - {i}) \<subseteq> {..<n}" and "card (insert j (u - {i})) = k"
        using ij less.prems(1) assms(3) smaller finite by auto
    qed
    finally show ?thesis
      using ij by (simp add: insert_absorb)
  qed simp
qed

lemma passed_insert:
  assumes "fits n net" and "insert i x \<subseteq> {..<n}" and "i \<notin> x"
  obtains c where "passed net (insert i x) = insert c (passed net x)"
proof -
  have "finite x" and finite: "finite (passed net x)"
    using assms passed_below [of n net x] by (auto intro: finite_below)
  have inside: "passed net x \<subseteq> passed net (insert i x)"
    by (rule passed_mono) blast
  with \<open>finite x\<close> \<open>i \<notin> x\<close> have "card (passed net (insert i x) - passed net x) = 1"
    by (simp add: card_Diff_subset [OF finite])
  then obtain c where "passed net (insert i x) - passed net x = {c}"
    by (rule card_1_singletonE)
  with inside show ?thesis
    by (intro that [of c]) blast
qed

theorem places_collapses:
  assumes "fits n net" "places n net a b" "a \<le> b" "b < n"
    and "u \<subseteq> {..<n}" "v \<subseteq> {..<n}" "card u = k" "card v = k" "k = n - a \<or> k = n - (b + 1)"
  shows "passed net u = passed net v"
proof (rule layer_connected [where f = "passed net", OF _ assms(5-8)])
  from assms(2) obtain C where "C \<subseteq> {..<n}"
    and ones: "\<And>v. v \<subseteq> {..<n} \<Longrightarrow> card (passed net v \<inter> C) = ones_among n a b (card v)"
    unfolding places_iff [OF assms(1,4)] by blast
  then have "finite C"
    by (simp add: finite_below)
  have "passed net {..<n} = {..<n}"
    by (intro card_subset_eq passed_below assms(1)) simp_all
  with ones [of "{..<n}"] \<open>C \<subseteq> {..<n}\<close> have size: "card C = b + 1 - a"
    by (simp add: ones_among_def Int_absorb1)

  fix x i j
  assume below: "insert i (insert j x) \<subseteq> {..<n}" and new: "i \<notin> x" "j \<notin> x" "i \<noteq> j" and "Suc (card x) = k"
  then have "finite x"
    by (auto intro: finite_below)
  from assms(9) show "passed net (insert i x) = passed net (insert j x)"
  proof
    assume "k = n - a"
    have "passed net (insert l x) = passed net x \<union> C" if l: "insert l x \<subseteq> {..<n}" "l \<notin> x" for l
    proof -
      have "n - card (insert l x) = a" and "n - card x = Suc a"
        using \<open>finite x\<close> l(2) \<open>Suc (card x) = k\<close> \<open>k = n - a\<close> by auto
      with ones [OF l(1)] ones [of x] l(1) size \<open>a \<le> b\<close>
      have "card (passed net (insert l x) \<inter> C) = card C" and "card (passed net x \<inter> C) \<noteq> card C"
        by (auto simp: ones_among_def)
      then have "C \<subseteq> passed net (insert l x)" and "\<not> C \<subseteq> passed net x"
        using card_subset_eq [OF \<open>finite C\<close>, of "passed net (insert l x) \<inter> C"] by (auto simp: Int_absorb1)
      moreover obtain c where "passed net (insert l x) = insert c (passed net x)"
        using assms(1) l by (rule passed_insert)
      ultimately show ?thesis
        by auto
    qed
    from this [of i] this [of j] below new show ?thesis
      by simp
  next
    assume "k = n - (b + 1)"
    have "passed net y = passed net (insert l y) - C" if l: "insert l y \<subseteq> {..<n}" "l \<notin> y" and "card y = k" for l y
    proof -
      have "n - card y = Suc b" and "n - card (insert l y) = b"
        using that finite_below [OF l(1)] \<open>k = n - (b + 1)\<close> \<open>b < n\<close> by auto
      with ones [OF l(1)] ones [of y] l(1) \<open>a \<le> b\<close> \<open>finite C\<close>
      have "passed net y \<inter> C = {}" and "passed net (insert l y) \<inter> C \<noteq> {}"
        by (auto simp: ones_among_def)
      moreover obtain c where "passed net (insert l y) = insert c (passed net y)"
        using assms(1) l by (rule passed_insert)
      ultimately show ?thesis
        by auto
    qed
    from this [of j "insert i x"] this [of i "insert j x"] below new \<open>finite x\<close> \<open>Suc (card x) = k\<close> show ?thesis
      by (simp add: insert_commute)
  qed
qed


subsection \<open>The root set\<close>

definition layers :: "nat \<Rightarrow> nat list \<Rightarrow> vector set" where
  "layers n weights = {v. v \<subseteq> {..<n} \<and> card v \<in> set weights}"

primrec edge_weights :: "nat \<Rightarrow> selection \<Rightarrow> nat list" where
  "edge_weights n [] = []"
| "edge_weights n (ends # select) = (n - fst ends) # (n - (snd ends + 1)) # edge_weights n select"

definition root_inputs :: "nat \<Rightarrow> selection \<Rightarrow> vector set" where
  "root_inputs n select = (if select = [] then Pow {..<n} else layers n (edge_weights n select))"

lemma in_edge_weights: "k \<in> set (edge_weights n select) \<longleftrightarrow> (\<exists>(a, b) \<in> set select. k = n - a \<or> k = n - (b + 1))"
  by (induction select) auto

theorem needs_if_at_least:
  assumes "at_least (outputs prefix (root_inputs n select)) k" and ranges: "\<forall>(a, b) \<in> set select. a \<le> b \<and> b < n"
  shows "needs n select prefix k"
  unfolding needs_def
proof (intro allI impI)
  fix net
  define whole where "whole = prefix @ net"
  assume "solves n select (prefix @ net)"
  then have solves: "solves n select whole" and "fits n whole"
    by (simp_all add: whole_def solves_def)
  have below: "v \<subseteq> {..<n}" if "v \<in> root_inputs n select" for v
    using that by (simp add: root_inputs_def layers_def split: if_splits)
  have "passed whole u = passed whole v"
    if u: "u \<in> root_inputs n select" and v: "v \<in> root_inputs n select" and "card u = card v" for u v
  proof (cases "select = []")
    case True
    with solves below [OF u] below [OF v] \<open>card u = card v\<close> show ?thesis
      by (simp add: solves_def sorts_collapses [of n])
  next
    case False
    with v obtain a b where "(a, b) \<in> set select" and "card v = n - a \<or> card v = n - (b + 1)"
      by (auto simp: root_inputs_def layers_def in_edge_weights)
    with False solves ranges show ?thesis
      by (intro places_collapses [OF \<open>fits n whole\<close> _ _ _ below [OF u] below [OF v] \<open>card u = card v\<close> refl, of a b])
        (auto simp: solves_def)
  qed
  then have "inj_on card (outputs whole (root_inputs n select))"
    unfolding outputs_def by (intro inj_onI) (elim imageE, metis card_passed)
  moreover have "outputs whole (root_inputs n select) \<subseteq> Pow {..<n}"
    using passed_below [OF \<open>fits n whole\<close> below] by (auto simp: outputs_def)
  ultimately have "collapsed (outputs net (outputs prefix (root_inputs n select)))"
    by (simp add: collapsed_iff whole_def outputs_append)
  with assms(1) show "k \<le> length net"
    by (simp add: at_least_def collapsible_outputs)
qed

end
