{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | Prints what the checker's parser makes of standard input, as JSON, for the tests to compare.
module Main (main) where

import Checker
import qualified Data.ByteString.Lazy as Lazy
import Data.List (intercalate)
import Parse (Parsed (..), Refusal (..), parse)
import Parse.Common (int, nat)

main :: IO ()
main = Lazy.getContents >>= putStrLn . either refusal (whole . certificate) . parse
  where
    refusal (Malformed reason) = show reason
    refusal (PastLimit reason) = show reason

whole :: Certificate -> String
whole (Certificate (Claim channels select prefix lower root network) count facts rules) =
  list
    [ list [number channels, comparators prefix, comparators select, number lower, witness root, maybe "null" comparators network],
      list [step (facts (nat k)) (rules (nat k)) | k <- [0 .. int count - 1]]
    ]

step :: Fact -> Rule -> String
step fact rule = list (stated fact ++ [show kind, list (map witness witnesses)])
  where
    stated (Fact width bound set) = [number width, number bound, list (leaves set)]
    stated (Profile width bound entry) =
      let channels = map nat [0 .. int width - 1]
       in [show (128 + int width), number bound, list [number (entry p q) | p <- channels, q <- channels]]
    (kind, witnesses) = case rule of
      Huffman one given -> (if one then 0 else 1, given)
      Successors given -> (2, given)
      TwoValues paths rest -> (3, [paths, rest])
      ProfileSuccessors given -> (4, given)
      Drop one channel given -> (64 + 16 * fromEnum one + int channel, [given])
      Touch one channel given -> (96 + 16 * fromEnum one + int channel, [given])
    leaves (Leaf word) = [show word]
    leaves (Node low high) = leaves low ++ leaves high

witness :: Witness -> String
witness NoStep = "null"
witness (FromStep negated entries used) = list [number used, if negated then "true" else "false", list (map number (reverse entries))]

comparators :: [(Nat, Nat)] -> String
comparators pairs = list [list [number i, number j] | (i, j) <- pairs]

number :: Nat -> String
number = show . int

list :: [String] -> String
list items = "[" ++ intercalate "," items ++ "]"
