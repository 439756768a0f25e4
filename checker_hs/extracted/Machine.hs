{-# LANGUAGE Safe #-}
module Machine (Word64, (.&.), (.|.), xor, left, right) where

import Data.Bits (unsafeShiftL, unsafeShiftR, xor, (.&.), (.|.))
import Data.Word (Word64)

-- These shifts skip the test for a distance of 64 or more, which the mask rules out.
left, right :: Word64 -> Word64 -> Word64
left x n = unsafeShiftL x (fromIntegral (n .&. 63))
right x n = unsafeShiftR x (fromIntegral (n .&. 63))
