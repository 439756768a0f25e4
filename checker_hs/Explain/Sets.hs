{-# LANGUAGE NoStrict #-}
{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | Plain sets of vectors, and the bound that a witness gives for one.
module Explain.Sets where

import Checker (Bitmap (..), Fact (..), Witness (..))
import Control.Monad (forM_, unless)
import Data.Bits (bit, complement, popCount, shiftL, shiftR, testBit, xor, (.&.), (.|.))
import Data.IntSet (IntSet)
import qualified Data.IntSet as Set
import Data.List (foldl')
import Explain.Witnesses
import Parse.Common (int)

-- | A set that a witness must fit into: its width, its vectors, and what to call it.
data Target = Target Int IntSet String

setBound :: Earlier -> String -> Witness -> Target -> Either String Int
setBound _ _ NoStep (Target _ target _) = Right (if collapsed target then 0 else 1)
setBound earlier name (FromStep negated lastFirst used) (Target width target targetName) = do
  let step = "step " ++ show (int used)
      order = reverse lastFirst
      moved vector = sum [bit k | (k, old) <- zip [0 ..] order, testBit vector (int old) /= negated]
  fact <- named earlier name width order used
  case fact of
    Profile {} -> Left (name ++ " names " ++ step ++ ", which holds a profile and no set")
    Fact _ bound set -> do
      forM_ (Set.toList (vectors width set)) $ \vector ->
        unless (moved vector `Set.member` target) . Left $
          concat
            [ name ++ " is not a subset of its target: ",
              "vector " ++ digits width vector ++ " of " ++ step ++ " becomes " ++ digits width (moved vector),
              ", which is not in " ++ targetName
            ]
      pure (int bound)

vectors :: Int -> Bitmap -> IntSet
vectors width set = Set.fromList (filter (< bit width) members)
  where
    members = [64 * k + low | (k, word) <- zip [0 ..] (leaves set), low <- [0 .. 63], testBit word low]
    leaves (Leaf word) = [word]
    leaves (Node low high) = leaves low ++ leaves high

everything :: Int -> IntSet
everything width = Set.fromList [0 .. bit width - 1]

collapsed :: IntSet -> Bool
collapsed set = Set.size (Set.map popCount set) == Set.size set

compared :: (Int, Int) -> Int -> Int
compared (i, j) vector = if testBit vector i && not (testBit vector j) then vector `xor` bit i `xor` bit j else vector

through :: [(Int, Int)] -> Int -> Int
through network vector = foldl' (flip compared) vector network

without :: Int -> Int -> Int
without channel vector = vector .&. (bit channel - 1) .|. shiftR vector 1 .&. shiftL (complement 0) channel

-- | Channel 0 comes first, so a sorted vector reads 0011.
digits :: Int -> Int -> String
digits width vector = [if testBit vector channel then '1' else '0' | channel <- [0 .. width - 1]]
