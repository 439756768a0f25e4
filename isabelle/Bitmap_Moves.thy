section \<open>Exchanges, comparators, negation and pruning on bitmaps\<close>

theory Bitmap_Moves
  imports Bitmaps
begin

subsection \<open>Exchanging two channels\<close>

lemma exchanged_beyond: "i < k \<Longrightarrow> j < k \<Longrightarrow> k \<in> exchanged i j v \<longleftrightarrow> k \<in> v"
  by (simp add: exchanged_def other_def)

text \<open>Two channels below six are exchanged in each word alike.\<close>

primrec exchange_words :: "move \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "exchange_words m (Leaf x) = Leaf (exchange_word m x)"
| "exchange_words m (Node l r) = Node (exchange_words m l) (exchange_words m r)"

lemma has_exchange_words:
  assumes "shaped w t" "i < j" "j < 6"
  shows "shaped w (exchange_words (move i j) t) \<and> has w (exchange_words (move i j) t) v = has w t (exchanged i j v)"
  using assms by (induction rule: shaped_induct) (simp_all add: holds_exchange_word exchanged_beyond)

text \<open>
  \<open>exchange_across i w l r\<close> exchanges channel \<open>i\<close> with the later one that tells \<open>l\<close> from \<open>r\<close>. The mask and the stride
  of channel \<open>i\<close> are worked out once, not for each word.
\<close>

fun exchange_halves :: "word \<Rightarrow> word \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bitmap \<Rightarrow> bitmap \<times> bitmap" where
  "exchange_halves one s i w (Leaf x) (Leaf y) =
     (let low = Leaf (x .^. (word_left y s .^. x) .&. one);
          high = Leaf (y .^. (word_right x s .^. y) .&. (one .^. everything))
      in (low, high))"
| "exchange_halves one s i w (Node a b) (Node c d) =
     (if i = w - 1 then let low = Node a c; high = Node b d in (low, high)
      else let (a', c') = exchange_halves one s i (w - 1) a c; (b', d') = exchange_halves one s i (w - 1) b d;
               low = Node a' b'; high = Node c' d'
           in (low, high))"
| "exchange_halves one s i w l r = (l, r)"

abbreviation exchange_across :: "nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bitmap \<Rightarrow> bitmap \<times> bitmap" where
  "exchange_across i \<equiv> exchange_halves (ones i) (stride i) i"

lemma exchange_across:
  assumes "shaped w l" "shaped w r" "6 \<le> w" "i < w" "exchange_across i w l r = (l', r')"
  shows "shaped w l' \<and> shaped w r' \<and>
    has w l' v = (if i \<in> v then has w r (v - {i}) else has w l v) \<and>
    has w r' v = (if i \<in> v then has w r v else has w l (insert i v))"
  using assms
proof (induction arbitrary: l' r' rule: shaped_induct2)
  case Leaf
  then show ?case
    by (auto simp: Let_def holds_stride)
next
  case (Node w a b c d)
  show ?case
  proof (cases "i = w")
    case True
    with Node.hyps Node.prems(3) show ?thesis
      by auto
  next
    case False
    with Node.prems have "i < w"
      by simp
    obtain a' b' c' d' where ac: "exchange_across i w a c = (a', c')" and bd: "exchange_across i w b d = (b', d')"
      by (meson surj_pair)
    with False Node.prems(3) have "l' = Node a' b'" and "r' = Node c' d'"
      by auto
    with Node.IH(1) [OF \<open>6 \<le> w\<close> \<open>i < w\<close> ac] Node.IH(2) [OF \<open>6 \<le> w\<close> \<open>i < w\<close> bd] \<open>6 \<le> w\<close> \<open>i < w\<close>
    show ?thesis
      by simp
  qed
qed

primrec exchange :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "exchange i j w (Leaf x) = Leaf (exchange_word (move i j) x)"
| "exchange i j w (Node l r) =
     (if j < 6 then exchange_words (move i j) (Node l r)
      else if j = w - 1 then case exchange_across i (w - 1) l r of (l', r') \<Rightarrow> Node l' r'
      else Node (exchange i j (w - 1) l) (exchange i j (w - 1) r))"

lemma has_exchange:
  assumes "shaped w t" "i < j" "j < w"
  shows "shaped w (exchange i j w t) \<and> has w (exchange i j w t) v = has w t (exchanged i j v)"
  using assms
proof (induction rule: shaped_induct)
  case Leaf
  then show ?case
    by (simp add: holds_exchange_word)
next
  case (Node w l r)
  show ?case
  proof (cases "j = w")
    case True
    obtain l' r' where "exchange_across i w l r = (l', r')"
      by fastforce
    with True Node.hyps Node.prems exchange_across [of w l r i l' r' v] show ?thesis
      by (auto simp: exchanged_cases)
  next
    case False
    with Node has_exchange_words [of w l i j v] has_exchange_words [of w r i j v] show ?thesis
      by (simp add: exchanged_beyond)
  qed
qed

lemma exchanged_below: "i < w \<Longrightarrow> j < w \<Longrightarrow> v \<subseteq> {..<w} \<Longrightarrow> exchanged i j v \<subseteq> {..<w}"
  by (auto simp: exchanged_cases)

theorem exchange:
  assumes "shaped w t" "i < j" "j < w"
  shows "shaped w (exchange i j w t)" and "vectors w (exchange i j w t) = exchanged i j ` vectors w t"
  using assms has_exchange [OF assms] by (simp, intro vectors_involution, simp add: exchanged_below)


subsection \<open>Comparators\<close>

primrec cleared :: "bitmap \<Rightarrow> bitmap" where
  "cleared (Leaf x) = Leaf (word 0)"
| "cleared (Node l r) = Node (cleared l) (cleared r)"

fun joined :: "bitmap \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "joined (Leaf x) (Leaf y) = Leaf (x .|. y)"
| "joined (Node a b) (Node c d) = Node (joined a c) (joined b d)"
| "joined s t = s"

lemma cleared [simp]: "shaped w (cleared t) = shaped w t" "\<not> has w (cleared t) v"
  by (induction t arbitrary: w) simp_all

lemma joined [simp]:
  assumes "shaped w s" "shaped w t"
  shows "shaped w (joined s t)" and "has w (joined s t) v \<longleftrightarrow> has w s v \<or> has w t v"
  using assms by (induction rule: shaped_induct2) simp_all

primrec compare_words :: "move \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "compare_words m (Leaf x) = Leaf (compare_word m x)"
| "compare_words m (Node l r) = Node (compare_words m l) (compare_words m r)"

lemma has_compare_words:
  assumes "shaped w t" "i < j" "j < 6"
  shows "shaped w (compare_words (move i j) t) \<and>
    has w (compare_words (move i j) t) v = ((i \<in> v \<longrightarrow> j \<in> v) \<and> (has w t v \<or> has w t (exchanged i j v)))"
  using assms by (induction rule: shaped_induct) (simp_all add: holds_compare_word exchanged_beyond)

fun compare_across :: "nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bitmap \<Rightarrow> bitmap \<times> bitmap" where
  "compare_across i w (Leaf x) (Leaf y) =
     (let zero = zeros i; low = Leaf (x .&. zero); high = Leaf (y .|. word_right x (stride i) .&. zero)
      in (low, high))"
| "compare_across i w (Node a b) (Node c d) =
     (if i = w - 1 then let low = Node a (cleared b); high = Node (joined b c) d in (low, high)
      else let (a', c') = compare_across i (w - 1) a c; (b', d') = compare_across i (w - 1) b d;
               low = Node a' b'; high = Node c' d'
           in (low, high))"
| "compare_across i w l r = (l, r)"

lemma compare_across:
  assumes "shaped w l" "shaped w r" "6 \<le> w" "i < w" "compare_across i w l r = (l', r')"
  shows "shaped w l' \<and> shaped w r' \<and>
    has w l' v = (i \<notin> v \<and> has w l v) \<and> has w r' v = (has w r v \<or> i \<notin> v \<and> has w l (insert i v))"
  using assms
proof (induction arbitrary: l' r' rule: shaped_induct2)
  case Leaf
  then show ?case
    by (auto simp: Let_def holds_stride)
next
  case (Node w a b c d)
  show ?case
  proof (cases "i = w")
    case True
    with Node.hyps Node.prems(3) show ?thesis
      by auto
  next
    case False
    with Node.prems have "i < w"
      by simp
    obtain a' b' c' d' where ac: "compare_across i w a c = (a', c')" and bd: "compare_across i w b d = (b', d')"
      by (meson surj_pair)
    with False Node.prems(3) have "l' = Node a' b'" and "r' = Node c' d'"
      by auto
    with Node.IH(1) [OF \<open>6 \<le> w\<close> \<open>i < w\<close> ac] Node.IH(2) [OF \<open>6 \<le> w\<close> \<open>i < w\<close> bd] \<open>6 \<le> w\<close> \<open>i < w\<close>
    show ?thesis
      by simp
  qed
qed

primrec compare_up :: "nat \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "compare_up i j w (Leaf x) = Leaf (compare_word (move i j) x)"
| "compare_up i j w (Node l r) =
     (if j < 6 then compare_words (move i j) (Node l r)
      else if j = w - 1 then case compare_across i (w - 1) l r of (l', r') \<Rightarrow> Node l' r'
      else Node (compare_up i j (w - 1) l) (compare_up i j (w - 1) r))"

lemma has_compare_up:
  assumes "shaped w t" "i < j" "j < w"
  shows "shaped w (compare_up i j w t) \<and>
    has w (compare_up i j w t) v = ((i \<in> v \<longrightarrow> j \<in> v) \<and> (has w t v \<or> has w t (exchanged i j v)))"
  using assms
proof (induction rule: shaped_induct)
  case Leaf
  then show ?case
    by (simp add: holds_compare_word)
next
  case (Node w l r)
  show ?case
  proof (cases "j = w")
    case True
    obtain l' r' where "compare_across i w l r = (l', r')"
      by fastforce
    with True Node.hyps Node.prems compare_across [of w l r i l' r' v] show ?thesis
      by (auto simp: exchanged_cases)
  next
    case False
    with Node has_compare_words [of w l i j v] has_compare_words [of w r i j v] show ?thesis
      by (simp add: exchanged_beyond)
  qed
qed

lemma in_compared: "v \<in> compared i j ` X \<longleftrightarrow> (i \<in> v \<longrightarrow> j \<in> v) \<and> (v \<in> X \<or> exchanged i j v \<in> X)"
proof -
  have "compared i j u = v \<longleftrightarrow> (i \<in> v \<longrightarrow> j \<in> v) \<and> (u = v \<or> u = exchanged i j v)" for u
    by (cases "i \<in> u"; cases "j \<in> u"; cases "i \<in> v"; cases "j \<in> v") (auto simp: compared_def exchanged_cases)
  then show ?thesis
    unfolding image_iff by metis
qed

theorem compare_up:
  assumes "shaped w t" "i < j" "j < w"
  shows "shaped w (compare_up i j w t)" and "vectors w (compare_up i j w t) = compared i j ` vectors w t"
proof -
  have "exchanged i j v \<subseteq> {..<w} \<longleftrightarrow> v \<subseteq> {..<w}" for v
    using assms by (auto simp: exchanged_cases)
  with has_compare_up [OF assms]
  show "shaped w (compare_up i j w t)" and "vectors w (compare_up i j w t) = compared i j ` vectors w t"
    unfolding set_eq_iff in_compared by (auto simp: vectors_def simp del: subset_iff)
qed

fun run_network :: "nat \<Rightarrow> (nat \<times> nat) list \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "run_network w [] t = t"
| "run_network w ((i, j) # net) t =
     run_network w net (if i < j then compare_up i j w t else if j < i then exchange j i w (compare_up j i w t) else t)"

theorem run_network:
  assumes "shaped w t" and "\<forall>(i, j) \<in> set net. i < w \<and> j < w"
  shows "shaped w (run_network w net t) \<and> vectors w (run_network w net t) = outputs net (vectors w t)"
  using assms
proof (induction w net t rule: run_network.induct)
  case (2 w i j net t)
  have "compared i i = (\<lambda>v. v)" and "exchanged j i ` compared j i ` X = compared i j ` X" for X
    by (simp add: fun_eq_iff compared_def) (simp add: image_image compared_reversed [of i j])
  with 2 show ?case
    by (cases i j rule: linorder_cases) (simp_all add: compare_up exchange)
qed simp


subsection \<open>Negation\<close>

primrec mirror :: "nat \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "mirror w (Leaf x) = Leaf (negate_word w x)"
| "mirror w (Node l r) = Node (mirror (w - 1) r) (mirror (w - 1) l)"

lemma has_mirror: "shaped w t \<Longrightarrow> shaped w (mirror w t) \<and> has w (mirror w t) v = has w t (toggled w v)"
proof (induction rule: shaped_induct)
  case (Node w l r)
  then have "has w t (toggled (Suc w) v) = has w t (toggled w v)" if "shaped w t" for t
    by (intro has_cong [OF that]) (auto simp: toggled_def)
  moreover have "w \<in> toggled (Suc w) v \<longleftrightarrow> w \<notin> v"
    by (simp add: toggled_def)
  ultimately show ?case
    using Node by simp
qed (simp add: holds_negate_word)

theorem mirror:
  assumes "shaped w t"
  shows "shaped w (mirror w t)" and "vectors w (mirror w t) = negated w ` vectors w t"
proof -
  have "toggled w v = negated w v \<and> negated w v \<subseteq> {..<w} \<and> negated w (negated w v) = v" if "v \<subseteq> {..<w}" for v
    using that by (auto simp: toggled_def negated_def)
  with has_mirror [OF assms] show "shaped w (mirror w t)" and "vectors w (mirror w t) = negated w ` vectors w t"
    by (simp, intro vectors_involution, simp)
qed


subsection \<open>Pruning\<close>

text \<open>The channel is carried to the end, where it selects one half. \<open>w\<close> is the width of the result.\<close>

function prune :: "bool \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bitmap" where
  "prune hot i w t = (if i < w then prune hot (Suc i) w (exchange i (Suc i) (Suc w) t) else half w hot t)"
  by auto
termination
  by (relation "measure (\<lambda>(hot, i, w, t). w - i)") auto

declare prune.simps [simp del]

lemma pruned_last:
  assumes "shaped (Suc w) t"
  shows "pruned hot w (vectors (Suc w) t) = vectors w (half w hot t)"
proof -
  have "deleted w v = v - {w}" if "v \<in> vectors (Suc w) t" for v
    using that by (auto simp: deleted_def vectors_def subset_eq split: if_splits)
  then have "pruned hot w (vectors (Suc w) t) = (\<lambda>v. v - {w}) ` {v \<in> vectors (Suc w) t. (w \<in> v) = hot}"
    by (simp add: pruned_def)
  also have "\<dots> = vectors w (half w hot t)"
  proof (intro equalityI subsetI)
    fix v
    assume "v \<in> vectors w (half w hot t)"
    with assms show "v \<in> (\<lambda>v. v - {w}) ` {v \<in> vectors (Suc w) t. (w \<in> v) = hot}"
      by (intro image_eqI [of _ _ "if hot then insert w v else v"]) (auto simp: vectors_half)
  qed (use assms in \<open>auto simp: vectors_half insert_absorb\<close>)
  finally show ?thesis .
qed

lemma pruned_exchanged: "pruned hot (Suc i) (exchanged i (Suc i) ` X) = pruned hot i X"
proof -
  have "{v \<in> exchanged i (Suc i) ` X. (Suc i \<in> v) = hot} = exchanged i (Suc i) ` {v \<in> X. (i \<in> v) = hot}"
    by (auto simp: exchanged_def other_def)
  moreover have "deleted (Suc i) (exchanged i (Suc i) v) = deleted i v" for v
    by (auto simp: deleted_def exchanged_def other_def less_Suc_eq split: if_splits)
  ultimately show ?thesis
    by (simp add: pruned_def image_image)
qed

theorem prune:
  "shaped (Suc w) t \<Longrightarrow> i \<le> w \<Longrightarrow>
     shaped w (prune hot i w t) \<and> vectors w (prune hot i w t) = pruned hot i (vectors (Suc w) t)"
proof (induction hot i w t rule: prune.induct)
  case (1 hot i w t)
  then show ?case
    by (subst (1 2) prune.simps) (auto simp: exchange pruned_exchanged pruned_last)
qed


subsection \<open>Permutations\<close>

text \<open>
  \<open>permute w k ps t\<close> fills the first \<open>k\<close> channels, from the last down, with one exchange each. It takes the
  permutation in that order, and gives nothing if the list is not a permutation of those channels.
\<close>

function permute :: "nat \<Rightarrow> nat \<Rightarrow> nat list \<Rightarrow> bitmap \<Rightarrow> bitmap option" where
  "permute w k [] t = (if k = 0 then Some t else None)"
| "permute w k (p # ps) t =
     (if k \<le> p then None
      else if p = k - 1 then permute w (k - 1) ps t
      else permute w (k - 1) (map (other p (k - 1)) ps) (exchange p (k - 1) w t))"
  by pat_completeness auto
termination
  by (relation "measure (\<lambda>(w, k, ps, t). k)") auto

lemma source_snoc: "p \<le> length ps \<Longrightarrow> source (ps @ [p]) = other p (length ps) \<circ> source (map (other p (length ps)) ps)"
  by (auto simp: fun_eq_iff source_def nth_append) (auto simp: other_def)

theorem permute:
  assumes "permute w k ps t = Some u" "shaped w t" "k \<le> w"
  shows "length ps = k \<and> bij (source (rev ps)) \<and> vectors w u = permuted (rev ps) ` vectors w t"
  using assms
proof (induction w k ps t rule: permute.induct)
  case (1 w k t)
  moreover have "source [] = id"
    by (simp add: source_def fun_eq_iff)
  ultimately show ?case
    by (simp add: permuted_def bij_def split: if_splits)
next
  case (2 w k p ps t)
  let ?qs = "rev (map (other p (k - 1)) ps)"
  from "2.prems"(1) have "p < k"
    by (simp split: if_splits)
  have rest: "length ps = k - 1 \<and> bij (source ?qs) \<and> vectors w u = permuted ?qs ` exchanged p (k - 1) ` vectors w t"
  proof (cases "p = k - 1")
    case True
    with \<open>p < k\<close> "2.prems" have "permute w (k - 1) ps t = Some u" and "\<not> k \<le> p" and "k - 1 \<le> w"
      by (simp_all split: if_splits)
    with "2.IH"(1) [OF _ True] "2.prems"(2) have
      "length ps = k - 1 \<and> bij (source (rev ps)) \<and> vectors w u = permuted (rev ps) ` vectors w t"
      by blast
    moreover have "exchanged p p = (\<lambda>v. v)"
      by (simp add: exchanged_def fun_eq_iff)
    ultimately show ?thesis
      unfolding True [symmetric] by simp
  next
    case False
    with \<open>p < k\<close> "2.prems" have "\<not> k \<le> p" "p < k - 1" "k - 1 < w"
      and "permute w (k - 1) (map (other p (k - 1)) ps) (exchange p (k - 1) w t) = Some u"
      by simp_all
    with "2.IH"(2) [OF _ False] exchange [OF "2.prems"(2), of p "k - 1"] show ?thesis
      by simp
  qed
  then have source: "source (rev (p # ps)) = other p (k - 1) \<circ> source ?qs"
    using \<open>p < k\<close> by (simp add: source_snoc rev_map)
  from rest have "bij (source ?qs)"
    by simp
  then have "bij (source (rev (p # ps)))"
    unfolding source using bij_other by (rule bij_comp)
  moreover have "vectors w u = permuted (rev (p # ps)) ` vectors w t"
    using rest source by (simp add: image_image permuted_def exchanged_def vimage_comp)
  moreover have "length (p # ps) = k"
    using rest \<open>p < k\<close> by simp
  ultimately show ?case
    by (intro conjI)
qed

text \<open>The code does not rewrite the list after each exchange. It traces each entry through the exchanges so far.\<close>

datatype (plugins del: "quickcheck") trail = Start | After nat nat trail

primrec traced :: "trail \<Rightarrow> nat \<Rightarrow> nat" where
  "traced Start k = k"
| "traced (After i j trail) k = other i j (traced trail k)"

primrec permute_along :: "trail \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat list \<Rightarrow> bitmap \<Rightarrow> bitmap option" where
  "permute_along trail w k [] t = (if k = 0 then Some t else None)"
| "permute_along trail w k (q # qs) t =
     (let p = traced trail q in
      if k \<le> p then None
      else if p = k - 1 then permute_along trail w (k - 1) qs t
      else permute_along (After p (k - 1) trail) w (k - 1) qs (exchange p (k - 1) w t))"

lemma permute_along: "permute_along trail w k qs t = permute w k (map (traced trail) qs) t"
proof -
  have after: "traced (After i j earlier) = other i j \<circ> traced earlier" for i j earlier
    by (simp add: fun_eq_iff)
  show ?thesis
    by (induction qs arbitrary: trail k t) (simp_all add: Let_def after)
qed

declare [[code drop: permute]]

lemma permute_code [code]: "permute w k ps t = permute_along Start w k ps t"
  by (simp add: permute_along map_idI)

end
