section \<open>The audit of the theorem, and the export of the checker\<close>

theory Extraction
  imports Soundness Haskell_Setup
begin

text \<open>
  A skipped proof counts as an oracle, and so does evaluation by generated code. Isabelle itself lets \<open>Skip_Proof\<close>
  through in its server, and in one release's builds. Every named fact is audited, since the extracted code rests on
  equations that the soundness theorem does not use. Quickcheck skips the proofs of the generators that it makes for a
  datatype, so the datatypes that it could handle turn it off.
\<close>

ML \<open>
  let
    val facts = Facts.dest_static true [Global_Theory.facts_of \<^theory>\<open>Main\<close>] (Global_Theory.facts_of \<^theory>)
    fun proved thms = null (Thm_Deps.all_oracles (map (Thm.transfer \<^theory>) thms))
  in
    if proved (@{thms check_sound check_eq} @ maps #2 facts) then ()
    else error ("These rest on an oracle or on a skipped proof: " ^ commas (map #1 (filter_out (proved o #2) facts)))
  end
\<close>

text \<open>Beyond those of \<open>Main\<close>, the only axioms are the ones that definitions and type definitions make.\<close>

ML \<open>
  let
    val inherited = map #1 (Theory.all_axioms_of \<^theory>\<open>Main\<close>)
    val definitions = map_filter #def (maps #2 (Defs.all_specifications_of (Theory.defs_of \<^theory>)))
    val known = Symtab.make_set (inherited @ definitions)
    fun defines_type axiom =
      (case strip_comb (HOLogic.dest_Trueprop (Logic.strip_imp_concl axiom)) of
        (Const (name, _), _) => name = \<^const_name>\<open>type_definition\<close> andalso Logic.count_prems axiom > 0
      | _ => false)
      handle TERM _ => false
    fun declares_type axiom =
      (try (#2 o Logic.dest_of_class) (Logic.strip_imp_concl axiom) = SOME \<^class>\<open>type\<close>)
    fun assumed (name, axiom) = not (Symtab.defined known name orelse declares_type axiom orelse defines_type axiom)
  in
    (case filter assumed (Theory.all_axioms_of \<^theory>) of
      [] => ()
    | axioms => error ("The theories assume axioms: " ^ commas (map #1 axioms)))
  end
\<close>

export_code check run Nat Leaf Node Fact Profile NoStep FromStep Huffman Successors Drop Touch TwoValues
  ProfileSuccessors Claim Certificate BadStep BadClaim BadNetwork Accepted Rejected Checked Finished
  in Haskell module_name Checker file_prefix checker

end
