section \<open>The checker\<close>

theory Checker
  imports Bitmap_Moves Bitmap_Weights Profiles
begin

subsection \<open>Certificates and verdicts\<close>

datatype fact = Fact nat nat bitmap | Profile nat nat profile  \<comment> \<open>the width, bound and set or profile of a step\<close>

datatype (plugins del: "quickcheck") witness = NoStep | FromStep bool "nat list" nat
  \<comment> \<open>negate, the permutation from its last entry to its first, step number\<close>

datatype (plugins del: "quickcheck") rule =
    Huffman bool "witness list"  \<comment> \<open>\<open>True\<close> is one-hot\<close>
  | Successors "witness list"
  | Drop bool nat witness  \<comment> \<open>the value that is pruned, and its channel\<close>
  | Touch bool nat witness
  | TwoValues witness witness  \<comment> \<open>for the first profile, and for all vectors on two channels fewer\<close>
  | ProfileSuccessors "witness list"

datatype (plugins del: "quickcheck") claim = Claim nat selection "comparator list" nat witness "comparator list option"
  \<comment> \<open>channels, selection, prefix, lower bound, its witness, the comparators that complete the prefix\<close>

datatype certificate = Certificate claim nat "nat \<Rightarrow> fact" "nat \<Rightarrow> rule"  \<comment> \<open>the steps: how many, and each by number\<close>

datatype (plugins del: "quickcheck") failure = BadStep nat | BadClaim | BadNetwork

datatype (plugins del: "quickcheck") verdict =
  Accepted nat selection "comparator list" nat "nat option" | Rejected failure


subsection \<open>One step\<close>

text \<open>The bound that a witness gives for a target of width \<open>w\<close>, if it may use the first \<open>known\<close> steps.\<close>

primrec witness_bound :: "(nat \<Rightarrow> fact) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> witness \<Rightarrow> nat option" where
  "witness_bound facts known w target NoStep = Some (if uncollapsed w target then 1 else 0)"
| "witness_bound facts known w target (FromStep neg ps s) =
     (if known \<le> s then None
      else case facts s of Profile _ _ _ \<Rightarrow> None | Fact width bound t \<Rightarrow>
        if width \<noteq> w then None
        else case permute w w ps (if neg then mirror w t else t) of
          None \<Rightarrow> None
        | Some u \<Rightarrow> if is_subset w u target then Some bound else None)"

definition gives :: "(nat \<Rightarrow> fact) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> witness \<Rightarrow> nat \<Rightarrow> bool" where
  "gives facts known w target witness b \<longleftrightarrow>
     (case witness_bound facts known w target witness of None \<Rightarrow> False | Some c \<Rightarrow> b \<le> c)"

primrec gives_profile :: "(nat \<Rightarrow> fact) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> profile \<Rightarrow> nat \<Rightarrow> witness \<Rightarrow> bool" where
  "gives_profile facts known n target b NoStep \<longleftrightarrow> two_to b < 2 * kraft_sum n target"
| "gives_profile facts known n target b (FromStep neg ps s) \<longleftrightarrow>
     \<not> neg \<and> s < known \<and>
     (case facts s of
       Fact _ _ _ \<Rightarrow> False
     | Profile width bound f \<Rightarrow> width = n \<and> b \<le> bound \<and> subsumes n (rev ps) f target)"

text \<open>The sum of \<open>2 ^ bound\<close> over one witness for each of the channels. \<open>w\<close> is the width of the targets.\<close>

fun huffman_sum :: "(nat \<Rightarrow> fact) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bitmap \<Rightarrow> bool \<Rightarrow> nat list \<Rightarrow> witness list \<Rightarrow> integer option" where
  "huffman_sum facts known w t hot [] [] = Some 0"
| "huffman_sum facts known w t hot (i # channels) (witness # witnesses) =
     (case witness_bound facts known w (prune hot i w t) witness of
       None \<Rightarrow> None
     | Some b \<Rightarrow> map_option (\<lambda>weights. two_to b + weights) (huffman_sum facts known w t hot channels witnesses))"
| "huffman_sum facts known w t hot _ _ = None"

definition prunable_channels :: "nat \<Rightarrow> bool \<Rightarrow> bitmap \<Rightarrow> nat list" where
  "prunable_channels w hot t = filter (\<lambda>i. has_unit w hot i t) [0..<w]"

text \<open>The active comparators from \<open>(i, j)\<close> on, in the order of their witnesses.\<close>

function active_from :: "nat \<Rightarrow> bitmap \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> comparator list" where
  "active_from w t i j =
     (if w \<le> j then []
      else if j \<le> i then active_from w t 0 (Suc j)
      else let later = active_from w t (Suc i) j in if has_10 w i j t \<and> has_10 w j i t then (i, j) # later else later)"
  by auto
termination
  by (relation "measures [\<lambda>(w, t, i, j). w - j, \<lambda>(w, t, i, j). j - i]") auto

declare active_from.simps [simp del]

definition active_comparators :: "nat \<Rightarrow> bitmap \<Rightarrow> comparator list" where
  "active_comparators w t = active_from w t 0 0"

fun step_holds :: "(nat \<Rightarrow> fact) \<Rightarrow> nat \<Rightarrow> fact \<Rightarrow> rule \<Rightarrow> bool" where
  "step_holds facts known (Fact w b t) (Huffman hot witnesses) \<longleftrightarrow>
     shaped w t \<and> w \<noteq> 0 \<and>
     (case huffman_sum facts known (w - 1) t hot (prunable_channels w hot t) witnesses of
       None \<Rightarrow> False
     | Some weights \<Rightarrow> two_to b < 2 * weights)"
| "step_holds facts known (Fact w b t) (Successors witnesses) \<longleftrightarrow>
     shaped w t \<and> b \<noteq> 0 \<and> uncollapsed w t \<and>
     list_all2 (\<lambda>(i, j) witness. gives facts known w (compare_up i j w t) witness (b - 1))
       (active_comparators w t) witnesses"
| "step_holds facts known (Fact w b t) (Drop hot i witness) \<longleftrightarrow>
     shaped w t \<and> i < w \<and> gives facts known (w - 1) (prune hot i (w - 1) t) witness b"
| "step_holds facts known (Fact w b t) (Touch hot i witness) \<longleftrightarrow>
     shaped w t \<and> i < w \<and> is_split i w t \<and> gives facts known (w - 1) (prune hot i (w - 1) t) witness (b - 1)"
| "step_holds facts known (Fact w b t) (TwoValues paths rest) \<longleftrightarrow>
     shaped w t \<and> 2 \<le> w \<and> is_subset w (full w) t \<and>
     (case witness_bound facts known (w - 2) (full (w - 2)) rest of
       None \<Rightarrow> False
     | Some c \<Rightarrow> gives_profile facts known w first_profile (b - c) paths)"
| "step_holds facts known (Fact w b t) (ProfileSuccessors witnesses) \<longleftrightarrow> False"
| "step_holds facts known (Profile n b f) rule \<longleftrightarrow>
     (case rule of
       ProfileSuccessors witnesses \<Rightarrow>
         let pairs = entries n f in
         if unsettled pairs
         then list_all2 (\<lambda>(i, j). gives_profile facts known n (after i j f) b) (meeting n pairs) witnesses else False
     | _ \<Rightarrow> False)"


subsection \<open>The claim\<close>

definition on_channels :: "nat \<Rightarrow> comparator list \<Rightarrow> bool" where
  "on_channels n net = list_all (\<lambda>(i, j). i < n \<and> j < n) net"

definition ascending :: "nat \<Rightarrow> bitmap \<Rightarrow> bool" where
  "ascending n t = list_all (\<lambda>i. \<not> has_10 n i (Suc i) t) (indices (n - 1))"

text \<open>The ranges lie between \<open>least\<close> and \<open>n\<close>, in ascending order and apart.\<close>

fun in_order :: "nat \<Rightarrow> nat \<Rightarrow> selection \<Rightarrow> bool" where
  "in_order least n [] \<longleftrightarrow> True"
| "in_order least n ((a, b) # select) \<longleftrightarrow> least \<le> a \<and> a \<le> b \<and> b < n \<and> in_order (b + 1) n select"

definition root_set :: "nat \<Rightarrow> selection \<Rightarrow> bitmap" where
  "root_set n select = (case select of [] \<Rightarrow> full n | _ \<Rightarrow> layers_from (edge_weights n select) 0 n)"

definition finished :: "nat \<Rightarrow> selection \<Rightarrow> bitmap \<Rightarrow> bool" where
  "finished n select t = (case select of [] \<Rightarrow> ascending n t | _ \<Rightarrow> placing n select t)"

primrec judge :: "(nat \<Rightarrow> fact) \<Rightarrow> nat \<Rightarrow> claim \<Rightarrow> verdict" where
  "judge facts count (Claim n select prefix lower root network) =
     (if \<not> (on_channels n prefix \<and> in_order 0 n select \<and>
            gives facts count n (run_network n prefix (root_set n select)) root lower)
      then Rejected BadClaim
      else case network of
        None \<Rightarrow> Accepted n select prefix lower None
      | Some net \<Rightarrow>
          if on_channels n net \<and> finished n select (run_network n (prefix @ net) (full n))
          then Accepted n select prefix lower (Some (counted net)) else Rejected BadNetwork)"


subsection \<open>All steps\<close>

text \<open>
  A step is checked against what earlier steps state, not against the outcome of their checks. So any two ranges
  of steps can be checked side by side. \<open>both\<close> marks where.
\<close>

definition both :: "'a \<Rightarrow> 'b \<Rightarrow> 'a \<times> 'b" where
  "both a b = (a, b)"

text \<open>Enough steps to pay for handing them to another core, and few enough that no core waits long for the last.\<close>

definition chunk :: nat where
  "chunk = 64"

text \<open>The steps between two reports of progress: about a second's work.\<close>

definition batch :: nat where
  "batch = 65536"

function first_failure :: "(nat \<Rightarrow> bool) \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> nat option" where
  "first_failure good start count =
     (if count \<le> chunk then find (\<lambda>s. \<not> good s) [start..<start + count]
      else let left = halved count in
        case both (first_failure good start left) (first_failure good (start + left) (count - left)) of
          (None, later) \<Rightarrow> later
        | (Some s, _) \<Rightarrow> Some s)"
  by auto
termination
  by (relation "measure (\<lambda>(good, start, count). count)") (auto simp: chunk_def halved_def)

text \<open>A run pauses after each batch, so that its caller can show how far it has come.\<close>

datatype progress = Checked nat "unit \<Rightarrow> progress" | Finished verdict

function run_from :: "nat \<Rightarrow> certificate \<Rightarrow> progress" where
  "run_from start (Certificate claim count facts rules) =
     (if count \<le> start then Finished (judge facts count claim)
      else let stop = if count - start \<le> batch then count else start + batch in
        case first_failure (\<lambda>s. step_holds facts s (facts s) (rules s)) start (stop - start) of
          Some s \<Rightarrow> Finished (Rejected (BadStep s))
        | None \<Rightarrow> Checked stop (\<lambda>_. run_from stop (Certificate claim count facts rules)))"
  by pat_completeness auto
termination
  by (relation "measure (\<lambda>(start, c). case c of Certificate _ count _ _ \<Rightarrow> count - start)") (auto simp: batch_def)

declare first_failure.simps [simp del] run_from.simps [simp del]

definition run :: "certificate \<Rightarrow> progress" where
  "run = run_from 0"

primrec outcome :: "progress \<Rightarrow> verdict" where
  "outcome (Checked _ resume) = (outcome \<circ> resume) ()"
| "outcome (Finished verdict) = verdict"

definition check :: "certificate \<Rightarrow> verdict" where
  "check certificate = outcome (run certificate)"

end
