{-# LANGUAGE OverloadedStrings #-}
{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | From unpacked bytes in either format to a certificate. The theorem holds for every certificate, so a
-- mistake here can only reject a good file or prove another true claim.
module Parse (Parsed (..), Refusal (..), parse) where

import qualified Data.ByteString.Lazy as Lazy
import Parse.Common (Parsed (..), Refusal (..))
import qualified Parse.Native as Native
import qualified Parse.Published as Published

parse :: Lazy.ByteString -> Either Refusal Parsed
parse input
  | Lazy.null input = Left (Malformed "the file is empty")
  | "\x28\xb5\x2f\xfd" `Lazy.isPrefixOf` input = Left (PastLimit "the file is packed: pipe it through zstd -dc --long=31")
  | Just rest <- Lazy.stripPrefix "\x89SCcert\n" input = Native.parse rest
  | otherwise = Published.parse input
