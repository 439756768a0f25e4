{-# LANGUAGE NoStrict #-}
{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | Puts a rejection into words, by going over the failing part again with plain sets of vectors.
-- Nothing here is trusted: it runs after the verdict, and gives only a string.
module Explain (explain) where

import Checker
import Control.Monad (forM_, unless, when, zipWithM)
import Data.Bits (bit, complement, shiftL, shiftR, testBit, xor, (.&.), (.|.))
import Data.Either (fromLeft)
import Data.IntSet (IntSet)
import qualified Data.IntSet as Set
import Data.List (foldl', sort)
import Parse.Common (Parsed (..), int, nat)

-- | A set that a witness must fit into: its width, its vectors, and what to call it.
data Target = Target Int IntSet String

explain :: Parsed -> Failure -> String
explain parsed failure = case failure of
  BadStep step ->
    "step " ++ show (int step) ++ ": " ++ case flaw parsed (int step) of
      Just malformed -> malformed
      Nothing -> reason (stepHolds facts (int step) (rules step)) ++ " (" ++ ruleName (rules step) ++ ")"
  BadClaim -> "the claim: " ++ reason (claimHolds facts (int count) claim)
  BadNetwork -> "the network: " ++ reason (networkSorts claim)
  where
    Certificate claim count facts rules = certificate parsed
    reason = fromLeft "the verified checker does not accept it"

ruleName :: Rule -> String
ruleName (Huffman True _) = "Huffman rule over one-hot vectors"
ruleName (Huffman False _) = "Huffman rule over one-cold vectors"
ruleName (Successors _) = "successors rule"

stepHolds :: (Nat -> Fact) -> Int -> Rule -> Either String ()
stepHolds facts step rule = case rule of
  Huffman one witnesses -> do
    let prunable = [i | i <- channels, (if one then bit i else bit width - 1 - bit i) `Set.member` set]
        pruned i = Set.map (without i) (Set.filter (\vector -> testBit vector i == one) set)
    when (null prunable) (Left "its set has no prunable channel")
    given <- bounds witnesses [Target (width - 1) (pruned i) ("the set pruned at channel " ++ show i) | i <- prunable]
    let reached = length (takeWhile (< sum (map bit given)) (iterate (* 2) (1 :: Integer)))
    when (reached < bound) . Left $
      "its witnesses' bounds " ++ show given ++ " give " ++ show reached ++ ", less than its bound " ++ show bound
  Successors witnesses -> do
    let occurs i j = any (\vector -> testBit vector i && not (testBit vector j)) (Set.toList set)
        pairs = [(j, i) | i <- channels, j <- [0 .. i - 1], occurs i j, occurs j i]
        after pair = Target width (Set.map (compared pair) set) ("the set after comparator " ++ comparator pair)
    when (Set.size set <= width + 1) . Left $
      "its set has " ++ show (Set.size set) ++ " vectors, and the rule needs more than " ++ show (width + 1)
    when (bound == 0) (Left "its bound is 0")
    given <- bounds witnesses (map after pairs)
    forM_ (zip [0 :: Int ..] given) $ \(k, gives) ->
      when (gives + 1 < bound) . Left $
        "witness " ++ show k ++ " gives " ++ show gives ++ ", and the bound " ++ show bound ++ " needs " ++ show (bound - 1)
  where
    (width, bound, set) = fact facts step
    channels = [0 .. width - 1]
    bounds witnesses targets
      | length witnesses == length targets = zipWithM numbered [0 :: Int ..] (zip witnesses targets)
      | otherwise = Left ("it has " ++ show (length witnesses) ++ " witnesses and needs " ++ show (length targets))
    numbered k (witness, target) = witnessBound facts step ("witness " ++ show k) witness target

-- | The bound that a witness gives for its target, if it may use the steps below a number.
witnessBound :: (Nat -> Fact) -> Int -> String -> Witness -> Target -> Either String Int
witnessBound _ _ _ NoStep (Target width target _) = Right (fromEnum (Set.size target > width + 1))
witnessBound facts below name (FromStep negated entries used) (Target width target targetName) = do
  let step = "step " ++ show (int used)
      (usedWidth, bound, set) = fact facts (int used)
      permutation = map int entries
      moved vector = sum [bit k | (k, old) <- zip [0 ..] permutation, testBit vector old /= negated]
  unless (int used < below) (Left (name ++ " names " ++ step ++ ", which is not an earlier step"))
  unless (usedWidth == width) . Left $
    name ++ " names " ++ step ++ " of width " ++ show usedWidth ++ " for a target of width " ++ show width
  unless (sort permutation == [0 .. width - 1]) (Left (name ++ " has " ++ show permutation ++ ", which is no permutation"))
  forM_ (Set.toList set) $ \vector ->
    unless (moved vector `Set.member` target) . Left $
      concat
        [ name ++ " is not a subset of its target: ",
          "vector " ++ digits width vector ++ " of " ++ step ++ " becomes " ++ digits width (moved vector),
          ", which is not in " ++ targetName
        ]
  pure bound

claimHolds :: (Nat -> Fact) -> Int -> Claim -> Either String ()
claimHolds facts count (Claim channels prefix lower root _) = do
  start <- comparators (int channels) prefix
  let outputs = Set.fromList [through start vector | vector <- [0 .. bit (int channels) - 1]]
  given <- witnessBound facts count "its witness" root (Target (int channels) outputs "the outputs of the prefix")
  when (given < int lower) (Left ("its witness gives " ++ show given ++ ", less than the claimed " ++ show (int lower)))

networkSorts :: Claim -> Either String ()
networkSorts (Claim channels prefix _ _ network) = do
  let width = int channels
  whole <- comparators width (prefix ++ concat network)
  forM_ [0 .. bit width - 1] $ \vector -> do
    let output = digits width (through whole vector)
    unless (output == sort output) (Left ("it does not sort: " ++ digits width vector ++ " comes out as " ++ output))

comparators :: Int -> [(Nat, Nat)] -> Either String [(Int, Int)]
comparators width = mapM $ \(i, j) ->
  if max (int i) (int j) < width
    then Right (int i, int j)
    else Left ("comparator " ++ comparator (int i, int j) ++ " does not fit " ++ show width ++ " channels")

fact :: (Nat -> Fact) -> Int -> (Int, Int, IntSet)
fact facts step = (int width, int bound, Set.fromList (filter (< bit (int width)) members))
  where
    Fact width bound set = facts (nat step)
    members = [64 * k + low | (k, word) <- zip [0 ..] (leaves set), low <- [0 .. 63], testBit word low]
    leaves (Leaf word) = [word]
    leaves (Node low high) = leaves low ++ leaves high

compared :: (Int, Int) -> Int -> Int
compared (i, j) vector = if testBit vector i && not (testBit vector j) then vector `xor` bit i `xor` bit j else vector

through :: [(Int, Int)] -> Int -> Int
through network vector = foldl' (flip compared) vector network

without :: Int -> Int -> Int
without channel vector = vector .&. (bit channel - 1) .|. shiftR vector 1 .&. shiftL (complement 0) channel

-- | Channel 0 comes first, so a sorted vector reads 0011.
digits :: Int -> Int -> String
digits width vector = [if testBit vector channel then '1' else '0' | channel <- [0 .. width - 1]]

comparator :: (Int, Int) -> String
comparator (i, j) = show i ++ ":" ++ show j
