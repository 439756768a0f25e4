{-# LANGUAGE Trustworthy, NoStrict #-}
module Parallel (both) where

import GHC.Conc (par, pseq)

-- The pair (a, b). Another core may work on b while this one works on a.
both :: a -> b -> (a, b)
both a b = b `par` (a `pseq` (b `pseq` (a, b)))
