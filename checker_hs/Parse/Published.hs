{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | Harder's published format: a count, a table of offsets and lengths, and the steps.
module Parse.Published (parse) where

import Checker
import Control.Monad (forM_)
import Data.Array (Array, listArray, (!))
import Data.Bits (unsafeShiftL, unsafeShiftR, (.&.))
import qualified Data.ByteString.Lazy as Lazy
import qualified Data.ByteString.Short as Bytes
import Parse.Common

-- | The file's size and its pages. The table may point anywhere, and one buffer of unknown size would need
-- twice the memory while it grows.
data File = File Int (Array Int Bytes)

-- | Each page runs on into the next by more than the length of any step that holds.
pageBits, pageBytes, overlap :: Int
pageBits = 22
pageBytes = unsafeShiftL 1 pageBits
overlap = 16384

parse :: Lazy.ByteString -> Either Refusal Parsed
parse input = do
  let header = firstBytes 12 input
      count = number header 0 4
  require (Bytes.length header >= 4) (cutShort "its header")
  require (count > 0) "the file has no steps, so it proves nothing"
  require (Bytes.length header == 12) (cutShort "its table of steps")
  require (word64 header 4 <= fromIntegral maxBytes) "the file is not a certificate in either format"
  limitSteps count
  file@(File size _) <- paginate 0 [] input
  require (size >= 4 + 12 * count) (cutShort "its table of steps")
  forM_ [0 .. count - 1] (locate file)
  let (bytes, start) = place file (offsetOf file (count - 1))
      width = byte bytes start
      root = FromStep False (permutation width id) (nat (count - 1))
  pure (assemble (Claim (nat width) [] [] (nat (byte bytes (start + 1))) root Nothing) count (factAt file) (ruleAt file))

paginate :: Int -> [Bytes] -> Lazy.ByteString -> Either Refusal File
paginate size pages input
  | Lazy.null input = Right (File size (listArray (0, length pages - 1) (reverse pages)))
  | otherwise = do
      let page = firstBytes (pageBytes + overlap) input
          kept = if page == blankPage then blankPage else page
          reached = size + min pageBytes (Bytes.length page)
      limitBytes reached
      paginate reached (kept : pages) (Lazy.drop (fromIntegral pageBytes) input)

-- | Shared, so that a gap between steps takes no memory.
blankPage :: Bytes
blankPage = firstBytes (pageBytes + overlap) (Lazy.repeat 0)

-- | An offset's page, and its place there. At least 'overlap' bytes follow it, unless the file ends.
place :: File -> Int -> (Bytes, Int)
place (File _ pages) offset = (pages ! unsafeShiftR offset pageBits, offset .&. (pageBytes - 1))
{-# INLINE place #-}

offsetOf, lengthOf :: File -> Int -> Int
offsetOf file step = fromIntegral (uncurry word64 (place file (4 + 12 * step)))
lengthOf file step = uncurry number (place file (12 + 12 * step)) 4

-- | Makes sure that 'factAt' can read a step.
locate :: File -> Int -> Either Refusal ()
locate file@(File size _) step = do
  let offset = offsetOf file step
      stepBytes = lengthOf file step
      ~name = "step " ++ show step
      ~tooShort = name ++ ": it is too short to hold a set and a rule"
  require (0 <= offset && offset <= size - stepBytes) (cutShort name)
  require (stepBytes >= 4) tooShort
  let width = uncurry byte (place file offset)
  require (stepBytes >= 3 + bitmapBytes (min 40 width)) tooShort
  limitWidth name width

factAt :: File -> Int -> Fact
factAt file step = Fact (nat width) (nat (byte bytes (start + 1))) (bitmap bytes (start + 2) width)
  where
    (bytes, start) = place file (offsetOf file step)
    width = byte bytes start

ruleAt :: File -> Int -> Either String Rule
ruleAt file step
  | end - start > overlap = Left "it has more witnesses than any rule takes"
  | otherwise = rule width (byte bytes kindAt) (witnesses (kindAt + 1) [])
  where
    (bytes, start) = place file (offsetOf file step)
    end = start + lengthOf file step
    width = byte bytes start
    kindAt = start + 2 + bitmapBytes width

    witnesses at found channels
      | at == end = Right (reverse found)
      | otherwise = case byte bytes at of
          tag
            | tag == noStepTag -> witnesses (at + 1) (NoStep : found) channels
            | tag > noStepTag -> unknownTag tag
            | at + 5 + channels > end -> Left "it ends inside a witness"
            | otherwise ->
                let entries = permutation channels (\k -> byte bytes (at + 1 + k))
                    witness = FromStep (tag == 1) entries (nat (number bytes (at + 1 + channels) 4))
                 in witnesses (at + 5 + channels) (witness : found) channels
