{-# LANGUAGE NoStrict #-}
{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | Puts a rejection into words, by going over the failing part again with plain sets and maps.
-- Nothing here is trusted: it runs after the verdict, and gives only a string.
module Explain (explain) where

import Checker
import Control.Monad (forM_, unless, when)
import Data.Bits (bit, popCount, testBit)
import Data.Either (fromLeft)
import Data.IntSet (IntSet)
import qualified Data.IntSet as Set
import Data.List (intersect, sort)
import Explain.Profiles
import Explain.Sets
import Explain.Witnesses
import Parse.Common (Parsed (..), int, nat)

explain :: Parsed -> Failure -> String
explain parsed failure = case failure of
  BadStep step ->
    "step " ++ show (int step) ++ ": " ++ case flaw parsed (int step) of
      Just malformed -> malformed
      Nothing -> reason (stepHolds (Earlier facts (int step)) (rules step)) ++ " (" ++ ruleName (rules step) ++ ")"
  BadClaim -> "the claim: " ++ reason (claimHolds (Earlier facts (int count)) claim)
  BadNetwork -> "the network: " ++ reason (networkSolves claim)
  where
    Certificate claim count facts rules = certificate parsed
    reason = fromLeft "the verified checker does not accept it"

ruleName :: Rule -> String
ruleName (Huffman True _) = "Huffman rule over one-hot vectors"
ruleName (Huffman False _) = "Huffman rule over one-cold vectors"
ruleName (Successors _) = "successors rule"
ruleName Drop {} = "drop rule"
ruleName Touch {} = "touch rule"
ruleName (TwoValues _ _) = "two-value rule"
ruleName (ProfileSuccessors _) = "profile rule"

stepHolds :: Earlier -> Rule -> Either String ()
stepHolds earlier@(Earlier facts step) rule = case (facts (nat step), rule) of
  (Fact width bound set, _) -> setStepHolds earlier (int width) (int bound) (vectors (int width) set) rule
  (Profile width bound entry, ProfileSuccessors witnesses) ->
    profileStepHolds earlier (int width) (int bound) (entries (int width) entry) witnesses
  _ -> Left "it holds a profile, and its rule is for sets"

setStepHolds :: Earlier -> Int -> Int -> IntSet -> Rule -> Either String ()
setStepHolds earlier width bound set rule = case rule of
  Huffman one witnesses -> do
    let prunable = [i | i <- channels, (if one then bit i else bit width - 1 - bit i) `Set.member` set]
    when (null prunable) (Left "its set has no prunable channel")
    given <- bounds witnesses (map (pruned one) prunable)
    let reached = logarithm (sum (map bit given))
    when (reached < bound) . Left $
      "its witnesses' bounds " ++ show given ++ " give " ++ show reached ++ ", less than its bound " ++ show bound
  Successors witnesses -> do
    let occurs i j = any (\vector -> testBit vector i && not (testBit vector j)) (Set.toList set)
        pairs = [(j, i) | i <- channels, j <- [0 .. i - 1], occurs i j, occurs j i]
        after pair = Target width (Set.map (compared pair) set) ("the set after comparator " ++ comparator pair)
    when (collapsed set) (Left "no two vectors of its set have the same weight")
    when (bound == 0) (Left "its bound is 0")
    bounds witnesses (map after pairs) >>= reach bound (bound - 1)
  Drop one channel witness -> do
    inside (int channel)
    bounds [witness] [pruned one (int channel)] >>= reach bound bound
  Touch one channel witness -> do
    let weights value = [popCount vector | vector <- Set.toList set, testBit vector (int channel) == value]
    inside (int channel)
    when (null ([0 .. width] `intersect` weights True `intersect` weights False)) . Left $
      "no two vectors of one weight differ on channel " ++ show (int channel)
    bounds [witness] [pruned one (int channel)] >>= reach bound (bound - 1)
  TwoValues paths rest -> do
    unless (width >= 2 && set == everything width) (Left "its set is not all vectors on two channels or more")
    met <- profileBound earlier width "witness 0" paths (firstProfile width, "the empty prefix's profile")
    left <- setBound earlier "witness 1" rest (Target (width - 2) (everything (width - 2)) "all vectors")
    when (met + left < bound) . Left $
      "its witnesses give " ++ show met ++ " + " ++ show left ++ ", less than its bound " ++ show bound
  ProfileSuccessors _ -> Left "it holds a set, and its rule is for profiles"
  where
    channels = [0 .. width - 1]
    bounds = numbered (setBound earlier)
    inside channel = unless (channel < width) (Left ("its set has no channel " ++ show channel))
    pruned one i =
      let kept = Set.filter (\vector -> testBit vector i == one) set
       in Target (width - 1) (Set.map (without i) kept) ("the set pruned at channel " ++ show i)

claimHolds :: Earlier -> Claim -> Either String ()
claimHolds earlier (Claim channels select prefix lower root _) = do
  let width = int channels
      edges = concat [[int first, int final + 1] | (first, final) <- select]
      counts vector = null select || (width - popCount vector) `elem` edges
  start <- comparators width prefix
  unless (all (\(first, final) -> int first <= int final) select && edges == sort edges && all (<= width) edges) . Left $
    "its ranges of ranks are not ascending, apart and below " ++ show width
  let outputs = Set.map (through start) (Set.filter counts (everything width))
  given <- setBound earlier "its witness" root (Target width outputs "the outputs of the prefix")
  when (given < int lower) (Left ("its witness gives " ++ show given ++ ", less than the claimed " ++ show (int lower)))

networkSolves :: Claim -> Either String ()
networkSolves (Claim channels select prefix _ _ network) = do
  let width = int channels
  whole <- comparators width (prefix ++ concat network)
  forM_ [0 .. bit width - 1] $ \vector -> do
    let output = digits width (through whole vector)
        fails job = Left ("it does not " ++ job ++ ": " ++ digits width vector ++ " comes out as " ++ output)
    when (null select && output /= sort output) (fails "sort")
    forM_ [(int first, int final) | (first, final) <- select] $ \(first, final) -> do
      let part = drop first . take (final + 1)
          ranks = if first == final then "rank " ++ show first else "the ranks " ++ show first ++ "-" ++ show final
      unless (sort (part output) == part (sort output)) (fails ("place " ++ ranks))

comparators :: Int -> [(Nat, Nat)] -> Either String [(Int, Int)]
comparators width = mapM $ \(i, j) ->
  if max (int i) (int j) < width
    then Right (int i, int j)
    else Left ("comparator " ++ comparator (int i, int j) ++ " does not fit " ++ show width ++ " channels")
