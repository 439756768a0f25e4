{-# LANGUAGE Safe #-}
{-# OPTIONS_GHC -Wall #-}

-- | The checker's command line, and the only hand-written code that can print or exit.
--
-- The parser and the explanations are pure functions in Safe Haskell, so they need no trust: "VERIFIED" and
-- exit code 0 come from one place, the verified function's 'Accepted'.
module Main (main) where

import Checker (Nat (..), Progress (..), Verdict (..), run)
import Control.Concurrent (setNumCapabilities)
import Control.Exception (SomeException, displayException, try)
import Control.Monad (when)
import qualified Data.ByteString.Lazy as Lazy
import Data.List (intercalate)
import Explain (explain)
import Parse (Parsed (..), Refusal (..), parse)
import System.Environment (getArgs)
import System.Exit (ExitCode (..), exitWith)
import System.IO (BufferMode (..), hFlush, hPutStrLn, hSetBuffering, stderr, stdout)
import Text.Read (readMaybe)

main :: IO ()
main = do
  hSetBuffering stderr LineBuffering
  -- Left alone, an exception would exit with 1, which is the code of a rejection.
  outcome <- try (getArgs >>= start False)
  exitWith =<< either (\problem -> noAnswer (displayException (problem :: SomeException))) pure outcome

-- | The runtime of some GHC versions crashes with more.
maxThreads :: Int
maxThreads = 256

start :: Bool -> [String] -> IO ExitCode
start _ ("--progress" : rest) = start True rest
start progress ("--threads" : number : rest)
  | Just threads <- readMaybe number, threads > 0 = setNumCapabilities (min maxThreads threads) >> start progress rest
start progress [] = Lazy.getContents >>= verify progress
start progress [path] | take 1 path /= "-" = Lazy.readFile path >>= verify progress
start _ _ = noAnswer "usage: checker [--threads N] [--progress] [FILE], where FILE or standard input is unpacked"

verify :: Bool -> Lazy.ByteString -> IO ExitCode
verify progress input = case parse input of
  Left (PastLimit reason) -> noAnswer reason
  Left (Malformed reason) -> reject reason
  Right parsed -> follow (run (certificate parsed))
    where
      follow (Checked steps continue) = do
        when progress (hPutStrLn stderr ("checked " ++ decimal steps))
        follow (continue ())
      follow (Finished (Rejected failure)) = reject (explain parsed failure)
      follow (Finished (Accepted channels select prefix lower upper)) =
        answer ExitSuccess ("VERIFIED " ++ bounds (quantity channels select prefix) (decimal lower) (decimal <$> upper))

quantity :: Nat -> [(Nat, Nat)] -> [(Nat, Nat)] -> String
quantity channels select prefix = "s(" ++ decimal channels ++ part " select " ranks select ++ part " after " colon prefix ++ ")"
  where
    part _ _ [] = ""
    part word write items = word ++ intercalate "," (map write items)
    ranks (Nat first, Nat final) = if first == final then show first else show first ++ "-" ++ show final
    colon (i, j) = decimal i ++ ":" ++ decimal j

bounds :: String -> String -> Maybe String -> String
bounds size lower Nothing = size ++ " >= " ++ lower
bounds size lower (Just upper)
  | lower == upper = size ++ " = " ++ lower
  | otherwise = lower ++ " <= " ++ size ++ " <= " ++ upper

decimal :: Nat -> String
decimal (Nat number) = show number

reject :: String -> IO ExitCode
reject reason = answer (ExitFailure 1) ("REJECTED " ++ oneLine reason)

answer :: ExitCode -> String -> IO ExitCode
answer code verdict = code <$ (putStrLn verdict >> hFlush stdout)

noAnswer :: String -> IO ExitCode
noAnswer reason = do
  _ <- try (hPutStrLn stderr ("checker: " ++ oneLine reason)) :: IO (Either SomeException ())
  pure (ExitFailure 2)

-- | Untrusted text cannot start a line of its own.
oneLine :: String -> String
oneLine = map (\character -> if ' ' <= character && character <= '~' then character else ' ')
