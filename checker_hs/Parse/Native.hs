{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | The native certificate, as docs/formats.md lays it out. Checksums are skipped: they tell damage from a
-- wrong proof, and what is accepted is true either way.
module Parse.Native (parse) where

import Checker
import Control.Monad (when)
import Data.Array.Unboxed (Array, UArray, listArray, (!))
import Data.Bits (testBit, unsafeShiftL, unsafeShiftR, (.&.), (.|.))
import qualified Data.ByteString.Lazy as Lazy
import qualified Data.ByteString.Short as Bytes
import Data.List (foldl', scanl')
import Data.Word (Word32)
import Parse.Common

data Block = Block
  { body :: Bytes,
    -- | For each step, where its set starts in the body, its bound and its width byte: one fetch from memory.
    facts :: UArray Int Int,
    firstWitness :: UArray Int Word32,
    rulesAt :: Int,
    -- | The tags, the 4 planes of distances and the planes of permutations follow one another from here.
    tagsAt :: Int,
    planeBytes :: Int,
    permutationPlanes :: Int
  }

newestVersion, blockBits, blockSteps, profileFlag :: Int
newestVersion = 2
blockBits = 14
blockSteps = unsafeShiftL 1 blockBits
profileFlag = 128

-- | Parses what follows the magic number.
parse :: Lazy.ByteString -> Either Refusal Parsed
parse input = do
  (version, afterVersion) <- word32 "its header" input
  when (version > newestVersion) $
    pastLimit ("the file has format version " ++ show version) ("version " ++ show newestVersion)
  require (version > 0) "there is no format version 0"
  (header, rest) <- section "its header" afterVersion
  let count = number header 0 4
  limitSteps count
  claim <- parseClaim version header
  blocks <- parseBlocks version count rest
  let inBlock decode step = decode (blocks ! unsafeShiftR step blockBits) (step .&. (blockSteps - 1))
  pure (assemble claim count (inBlock factAt) (\step -> inBlock (ruleAt version step) step))

exactly :: String -> Int -> Lazy.ByteString -> Either Refusal (Bytes, Lazy.ByteString)
exactly part size input = do
  let taken = firstBytes size input
      rest = Lazy.drop (fromIntegral size) input
  require (Bytes.length taken == size) (cutShort part)
  pure (taken, rest)

word32 :: String -> Lazy.ByteString -> Either Refusal (Int, Lazy.ByteString)
word32 part input = (\(bytes, rest) -> (number bytes 0 4, rest)) <$> exactly part 4 input

section :: String -> Lazy.ByteString -> Either Refusal (Bytes, Lazy.ByteString)
section part input = do
  (size, afterSize) <- word32 part input
  (content, afterContent) <- exactly part size afterSize
  (_checksum, rest) <- word32 part afterContent
  pure (content, rest)

parseClaim :: Int -> Bytes -> Either Refusal Claim
parseClaim version bytes = do
  let channels = number bytes 4 1
      tag = number bytes 6 1
      entries = permutation (min maxWidth channels) (nibble (number bytes 11 8))
      root = if tag == noStepTag then NoStep else FromStep (tag == 1) entries (nat (number bytes 7 4))
      (prefix, flagAt) = pairs 19
      (network, selectAt)
        | number bytes flagAt 1 == 0 = (Nothing, flagAt + 1)
        | otherwise = let (comparators, after) = pairs (flagAt + 1) in (Just comparators, after)
      (select, end) = if version == 1 then ([], selectAt) else pairs selectAt
  require (end == Bytes.length bytes && tag <= noStepTag) "the header is not laid out as the format says"
  limitWidth "the claim" channels
  pure (Claim (nat channels) select prefix (nat (number bytes 5 1)) root network)
  where
    channel at = nat (number bytes at 1)
    pairs at =
      let end = at + 2 + 2 * number bytes at 2
       in ([(channel pair, channel (pair + 1)) | pair <- [at + 2, at + 4 .. end - 2]], end)

parseBlocks :: Int -> Int -> Lazy.ByteString -> Either Refusal (Array Int Block)
parseBlocks version count = go 0 0 []
  where
    total = (count + blockSteps - 1) `div` blockSteps
    go :: Int -> Int -> [Block] -> Lazy.ByteString -> Either Refusal (Array Int Block)
    go index size found input
      | index == total = do
          require (Lazy.null input) "the file goes on after its last block"
          pure (listArray (0, total - 1) (reverse found))
      | otherwise = do
          let name = "block " ++ show (index + 1) ++ " of " ++ show total
          (content, rest) <- section name input
          limitBytes (size + Bytes.length content)
          block <- parseBlock version name (min blockSteps (count - index * blockSteps)) content
          block `seq` go (index + 1) (size + Bytes.length content) (block : found) rest

parseBlock :: Int -> String -> Int -> Bytes -> Either Refusal Block
parseBlock version name steps content = do
  let setsAt = 8 + 2 * steps
      hintsAt = setsAt + number content 4 4
      witnesses = number content hintsAt 4
      planes = number content (hintsAt + 4) 1
      countsAt = hintsAt + 5 + steps
      ~misshapen = name ++ " is not laid out as the format says"
  require (number content 0 4 == steps && planes <= 8) misshapen
  require (Bytes.length content == countsAt + steps + (5 + planes) * witnesses) misshapen
  let width k = byte content (8 + k)
      channels k = if version == 1 then width k else width k .&. (profileFlag - 1)
      factBytes k = if width k < profileFlag then bitmapBytes (width k) else channels k * channels k
      starts size first = scanl' (\before k -> before + size k) first [0 .. steps - 1]
      fact k setAt = unsafeShiftL setAt 16 .|. unsafeShiftL (byte content (8 + steps + k)) 8 .|. width k
      witnessStarts = listArray (0, steps) (starts (\k -> fromIntegral (byte content (countsAt + k))) 0)
  limitWidth ("a step in " ++ name) (foldl' (\widest k -> max widest (channels k)) 0 [0 .. steps - 1])
  require (foldl' (\end k -> end + factBytes k) setsAt [0 .. steps - 1] == hintsAt) misshapen
  require (fromIntegral (witnessStarts ! steps) == witnesses) misshapen
  pure
    Block
      { body = content,
        facts = listArray (0, steps - 1) (zipWith fact [0 .. steps - 1] (starts factBytes setsAt)),
        firstWitness = witnessStarts,
        rulesAt = hintsAt + 5,
        tagsAt = countsAt + steps,
        planeBytes = witnesses,
        permutationPlanes = planes
      }

factAt :: Block -> Int -> Fact
factAt block index
  | width < profileFlag = Fact (nat width) (nat bound) (bitmap (body block) at width)
  | otherwise =
      let channels = width - profileFlag
          bytes = body block
       in Profile (nat channels) (nat bound) (\p q -> nat (byte bytes (at + int p * channels + int q)))
  where
    fact = facts block ! index
    width = fact .&. 255
    bound = unsafeShiftR fact 8 .&. 255
    at = unsafeShiftR fact 16

ruleAt :: Int -> Int -> Block -> Int -> Either String Rule
ruleAt version step block index
  | version == 1 || kind <= 2 = rule width kind every
  | kind == 3 = counted 2 (TwoValues <$> witnessAt first width <*> witnessAt (first + 1) (max 0 (width - 2)))
  | kind == 4 = ProfileSuccessors <$> every width
  | 64 <= kind && kind < 128 =
      let pruning = if kind < 96 then Drop else Touch
       in counted 1 (pruning (testBit kind 4) (nat (kind .&. 15)) <$> witnessAt first (max 0 (width - 1)))
  | otherwise = Left ("there is no rule " ++ show kind)
  where
    width = facts block ! index .&. (profileFlag - 1)
    kind = byte (body block) (rulesAt block + index)
    start k = tagsAt block + fromIntegral (firstWitness block ! k)
    first = start index
    end = start (index + 1)

    counted :: Int -> Either String Rule -> Either String Rule
    counted needed ~decoded
      | end - first == needed = decoded
      | otherwise = Left ("it has " ++ show (end - first) ++ " witnesses and needs " ++ show needed)

    every channels = go (end - 1) []
      where
        go at found
          | at < first = Right found
          | otherwise = witnessAt at channels >>= \witness -> go (at - 1) (witness : found)

    witnessAt at channels = case byte (body block) at of
      tag
        | tag == noStepTag -> Right NoStep
        | tag > noStepTag -> unknownTag tag
        | otherwise ->
            let entries = permutation channels (nibble (packed at))
                distance = digit at 1 0 .|. digit at 1 1 .|. digit at 1 2 .|. digit at 1 3
                witness = FromStep (tag == 1) entries (nat ((step - distance) .&. 0xFFFFFFFF))
             in Right witness
    {-# INLINE witnessAt #-}

    -- Byte k, in its place, of the number whose planes start at the given one. Plane 0 holds the tags.
    digit at lowest k = unsafeShiftL (byte (body block) (at + (lowest + k) * planeBytes block)) (8 * k)
    {-# INLINE digit #-}

    packed at = foldl' (\low k -> low .|. digit at 5 k) 0 [0 .. permutationPlanes block - 1]

nibble :: Int -> Int -> Int
nibble word k = unsafeShiftR word (4 * k) .&. 15
