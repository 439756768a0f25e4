{-# LANGUAGE NoStrict #-}
{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | Plain profiles, the bound that a witness gives for one, and the rule of a profile step.
module Explain.Profiles (entries, firstProfile, profileBound, profileStepHolds) where

import Checker (Fact (..), Nat, Witness (..))
import Control.Monad (forM_, unless, when)
import Data.Bits (bit)
import Data.Map (Map)
import qualified Data.Map as Map
import Explain.Witnesses
import Parse.Common (int, nat)

-- | By the channels of the largest value and the second, the most comparators that they have met.
type Entries = Map (Int, Int) Int

entries :: Int -> (Nat -> Nat -> Nat) -> Entries
entries width entry = Map.filter (>= 0) (Map.fromList [((p, q), int (entry (nat p) (nat q)) - 1) | (p, q) <- square width])

firstProfile :: Int -> Entries
firstProfile width = Map.fromList [((p, q), 0) | (p, q) <- square width, p /= q]

square :: Int -> [(Int, Int)]
square width = [(p, q) | p <- [0 .. width - 1], q <- [0 .. width - 1]]

profileStepHolds :: Earlier -> Int -> Int -> Entries -> [Witness] -> Either String ()
profileStepHolds earlier width bound profile witnesses = do
  forM_ (Map.keys profile) $ \(p, q) -> when (p == q) (Left ("its profile has both values on channel " ++ show p))
  when (Map.size profile < 2) (Left "its profile has fewer than two entries")
  let targets = [(after (j, i) profile, "the profile after comparator " ++ comparator (j, i)) | (i, j) <- square width, j < i]
  numbered (profileBound earlier width) witnesses (filter ((/= profile) . fst) targets) >>= reach bound bound

after :: (Int, Int) -> Entries -> Entries
after (low, high) profile = Map.fromListWith max [moved pair met | (pair, met) <- Map.toList profile]
  where
    meets channel = channel == low || channel == high
    moved (p, q) met
      | meets p = ((high, if meets q then low else q), met + 1)
      | meets q = ((p, high), met + 1)
      | otherwise = ((p, q), met)

profileBound :: Earlier -> Int -> String -> Witness -> (Entries, String) -> Either String Int
profileBound _ _ _ NoStep (target, _) = Right (logarithm (sum (fmap (bit . logarithm) rows)))
  where
    rows = Map.mapKeysWith (+) fst (fmap bit target)
profileBound earlier width name (FromStep negated lastFirst used) (target, targetName) = do
  let step = "step " ++ show (int used)
      order = reverse lastFirst
  when negated (Left (name ++ " negates a profile"))
  fact <- named earlier name width order used
  case fact of
    Fact {} -> Left (name ++ " names " ++ step ++ ", which holds a set and no profile")
    Profile _ bound entry -> do
      forM_ (Map.toList (entries width (\p q -> entry (order !! int p) (order !! int q)))) $ \(pair, met) ->
        unless (Just met <= Map.lookup pair target) . Left $
          concat
            [ name ++ " is above its target: the profile of " ++ step ++ " gives " ++ show met ++ " at " ++ show pair,
              ", where " ++ targetName ++ " has " ++ maybe "no entry" show (Map.lookup pair target)
            ]
      pure (int bound)
