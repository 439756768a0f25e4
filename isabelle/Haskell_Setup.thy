section \<open>What the extracted code takes from Haskell\<close>

theory Haskell_Setup
  imports Checker
begin

text \<open>
  Nothing here is proved: every line is trusted. Compare each constant with its definition in theory \<open>Words\<close>,
  or for \<open>both\<close> in theory \<open>Checker\<close>. No other theory may adapt the code generator's output.
\<close>

code_printing
  type_constructor word \<rightharpoonup> (Haskell) "Machine.Word64"
| constant word \<rightharpoonup> (Haskell) "!(Prelude.fromInteger _ :: Machine.Word64)"
| constant integer_of_word \<rightharpoonup> (Haskell) "Prelude.toInteger"
| constant word_equal \<rightharpoonup> (Haskell) infix 4 "=="
| constant word_less \<rightharpoonup> (Haskell) infix 4 "<"
| constant word_plus \<rightharpoonup> (Haskell) infixl 6 "+"
| constant word_minus \<rightharpoonup> (Haskell) infixl 6 "-"
| constant word_and \<rightharpoonup> (Haskell) "(Machine..&.)"
| constant word_or \<rightharpoonup> (Haskell) "(Machine..|.)"
| constant word_xor \<rightharpoonup> (Haskell) "Machine.xor"
| constant word_left \<rightharpoonup> (Haskell) "Machine.left"
| constant word_right \<rightharpoonup> (Haskell) "Machine.right"
| constant both \<rightharpoonup> (Haskell) "Parallel.both"

code_printing code_module Machine \<rightharpoonup> (Haskell)
\<open>{-# LANGUAGE Safe #-}
module Machine (Word64, (.&.), (.|.), xor, left, right) where

import Data.Bits (unsafeShiftL, unsafeShiftR, xor, (.&.), (.|.))
import Data.Word (Word64)

-- These shifts skip the test for a distance of 64 or more, which the mask rules out.
left, right :: Word64 -> Word64 -> Word64
left x n = unsafeShiftL x (fromIntegral (n .&. 63))
right x n = unsafeShiftR x (fromIntegral (n .&. 63))\<close>

code_printing code_module Parallel \<rightharpoonup> (Haskell)
\<open>{-# LANGUAGE Trustworthy, NoStrict #-}
module Parallel (both) where

import GHC.Conc (par, pseq)

-- The pair (a, b). Another core may work on b while this one works on a.
both :: a -> b -> (a, b)
both a b = b `par` (a `pseq` (b `pseq` (a, b)))\<close>

end
