{-# LANGUAGE NoStrict #-}
{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | What witnesses for sets and for profiles have in common.
module Explain.Witnesses where

import Checker (Fact (..), Nat, Witness)
import Control.Monad (forM_, unless, when)
import Data.List (sort)
import Parse.Common (int)

-- | All steps by number, and how many of them a witness may use.
data Earlier = Earlier (Nat -> Fact) Int

-- | What the step that a witness names states, if the witness may name it with this permutation.
named :: Earlier -> String -> Int -> [Nat] -> Nat -> Either String Fact
named (Earlier facts below) name width order used = do
  let start = name ++ " names step " ++ show (int used)
      permutation = map int order
      usedWidth = case facts used of
        Fact channels _ _ -> int channels
        Profile channels _ _ -> int channels
  unless (int used < below) (Left (start ++ ", which is not an earlier step"))
  unless (usedWidth == width) (Left (start ++ " of width " ++ show usedWidth ++ " for a target of width " ++ show width))
  unless (sort permutation == [0 .. width - 1]) (Left (name ++ " has " ++ show permutation ++ ", which is no permutation"))
  pure (facts used)

-- | The bound that each witness gives for its target.
numbered :: (String -> Witness -> target -> Either String Int) -> [Witness] -> [target] -> Either String [Int]
numbered bound witnesses targets
  | length witnesses == length targets = sequence (zipWith3 bound ["witness " ++ show k | k <- [0 :: Int ..]] witnesses targets)
  | otherwise = Left ("it has " ++ show (length witnesses) ++ " witnesses and needs " ++ show (length targets))

-- | Whether each witness gives what a step's bound needs of it.
reach :: Int -> Int -> [Int] -> Either String ()
reach bound needed given =
  forM_ (zip [0 :: Int ..] given) $ \(k, gives) ->
    when (gives < needed) . Left $
      "witness " ++ show k ++ " gives " ++ show gives ++ ", and the bound " ++ show bound ++ " needs " ++ show needed

-- | To base 2, rounded up.
logarithm :: Integer -> Int
logarithm total = length (takeWhile (< total) (iterate (* 2) 1))

comparator :: (Int, Int) -> String
comparator (i, j) = show i ++ ":" ++ show j
