{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | What the two parsers share: their result, the limits, and how numbers and bitmaps lie in bytes.
module Parse.Common where

import Checker
import Control.Monad (unless, when)
import Data.Bits (unsafeShiftL, unsafeShiftR, (.|.))
import qualified Data.ByteString.Lazy as Lazy
import Data.ByteString.Short (ShortByteString)
import qualified Data.ByteString.Short as Bytes
import Data.Word (Word64)

data Parsed = Parsed
  { certificate :: Certificate,
    -- | Why a step cannot be decoded, if it cannot. The checker is then given a rule that never holds.
    flaw :: Int -> Maybe String
  }

data Refusal = Malformed String | PastLimit String

-- | Steps stay as bytes, and are decoded each time that the checker asks for one.
assemble :: Claim -> Int -> (Int -> Fact) -> (Int -> Either String Rule) -> Parsed
assemble claim count factAt ruleAt =
  Parsed
    { certificate = Certificate claim (nat count) (factAt . int) (either (const (Huffman True [])) id . ruleAt . int),
      flaw = either Just (const Nothing) . ruleAt
    }
{-# INLINE assemble #-}

-- | The same as in formats/limits.py.
maxWidth, maxSteps, maxBytes :: Int
maxWidth = 16
maxSteps = 2 ^ (28 :: Int)
maxBytes = 2 ^ (36 :: Int)

limitWidth :: String -> Int -> Either Refusal ()
limitWidth ~owner width =
  when (width > maxWidth) (pastLimit (owner ++ " has width " ++ show width) (show maxWidth ++ " channels"))
{-# INLINE limitWidth #-}

limitSteps, limitBytes :: Int -> Either Refusal ()
limitSteps count = when (count > maxSteps) (pastLimit ("the file has " ++ show count ++ " steps") (show maxSteps))
limitBytes size = when (size > maxBytes) (pastLimit "the file is too large" (show (unsafeShiftR maxBytes 30) ++ " GiB"))

pastLimit :: String -> String -> Either Refusal a
pastLimit what limit = Left (PastLimit (what ++ ": the limit is " ++ limit))

require :: Bool -> String -> Either Refusal ()
require condition ~reason = unless condition (Left (Malformed reason))
{-# INLINE require #-}

cutShort :: String -> String
cutShort part = "the file ends inside " ++ part ++ ": it was cut short. Copy it again."

-- | The published rule of this kind, given a way to decode its witnesses that takes their width.
rule :: Int -> Int -> (Int -> Either String [Witness]) -> Either String Rule
rule width kind witnesses = case kind of
  0 -> Huffman True <$> witnesses (max 0 (width - 1))
  1 -> Huffman False <$> witnesses (max 0 (width - 1))
  2 -> Successors <$> witnesses width
  _ -> Left ("there is no rule " ++ show kind)
{-# INLINE rule #-}

noStepTag :: Int
noStepTag = 2

unknownTag :: Int -> Either String a
unknownTag tag = Left ("a witness has the unknown tag " ++ show tag)

-- | The permutation whose entry k is given by a function. The checker takes the last entry first.
permutation :: Int -> (Int -> Int) -> [Nat]
permutation width entry = build 0 []
  where
    build k entries
      | k >= width = entries
      | otherwise = let channel = nat (entry k) in build (k + 1) (channel : entries)
{-# INLINE permutation #-}

bitmapBytes :: Int -> Int
bitmapBytes width = unsafeShiftL 1 (max 0 (width - 3))

bitmap :: Bytes -> Int -> Int -> Bitmap
bitmap bytes at width
  | width < 6 = Leaf (fromIntegral (number bytes at (bitmapBytes width)))
  | otherwise = tree at (bitmapBytes width)
  where
    tree from 8 = Leaf (word64 bytes from)
    tree from size =
      let half = unsafeShiftR size 1
          low = tree from half
          high = tree (from + half) half
       in Node low high

-- | Not the usual ByteString, whose index allocates under GHC 9.0.
type Bytes = ShortByteString

-- | So many bytes of the input, or all of it if it is shorter.
firstBytes :: Int -> Lazy.ByteString -> Bytes
firstBytes size = Bytes.toShort . Lazy.toStrict . Lazy.take (fromIntegral size)

byte :: Bytes -> Int -> Int
byte bytes at = fromIntegral (Bytes.index bytes at)
{-# INLINE byte #-}

-- | A little-endian number of so many bytes. Those past the end count as 0.
number :: Bytes -> Int -> Int -> Int
number bytes at size = go (min (at + size) (Bytes.length bytes) - 1) 0
  where
    go k high = if k < at then high else go (k - 1) (unsafeShiftL high 8 .|. byte bytes k)

-- | 'number' for 8 bytes that are known to be there, without the loop. Most of the parser's time goes here.
word64 :: Bytes -> Int -> Word64
word64 bytes at = part 0 .|. part 1 .|. part 2 .|. part 3 .|. part 4 .|. part 5 .|. part 6 .|. part 7
  where
    part k = unsafeShiftL (fromIntegral (Bytes.index bytes (at + k))) (8 * k)
    {-# INLINE part #-}
{-# INLINE word64 #-}

nat :: Int -> Nat
nat = Nat . fromIntegral

int :: Nat -> Int
int (Nat word) = fromIntegral word
