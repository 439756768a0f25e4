{-# LANGUAGE EmptyDataDecls, RankNTypes, ScopedTypeVariables #-}

module
  Checker(Nat(..), Bitmap(..), Fact(..), Witness(..), Rule(..), Claim(..),
           Failure(..), Verdict(..), Progress(..), Certificate(..), run, check)
  where {

import Prelude ((==), (/=), (<), (<=), (>=), (>), (+), (-), (*), (/), (**),
  (>>=), (>>), (=<<), (&&), (||), (^), (^^), (.), ($), ($!), (++), (!!), Eq,
  error, id, return, not, fst, snd, map, filter, concat, concatMap, reverse,
  zip, null, takeWhile, dropWhile, all, any, Integer, negate, abs, divMod,
  String, Bool(True, False), Maybe(Nothing, Just));
import qualified Prelude;
import qualified Machine;
import qualified Parallel;

newtype Nat = Nat Machine.Word64;

data Num = One | Bit0 Num | Bit1 Num;

data Bitmap = Leaf Machine.Word64 | Node Bitmap Bitmap;

data Fact = Fact Nat Nat Bitmap | Profile Nat Nat (Nat -> Nat -> Nat);

data Witness = NoStep | FromStep Bool [Nat] Nat;

data Rule = Huffman Bool [Witness] | Successors [Witness]
  | Drop Bool Nat Witness | Touch Bool Nat Witness | TwoValues Witness Witness
  | ProfileSuccessors [Witness];

data Claim =
  Claim Nat [(Nat, Nat)] [(Nat, Nat)] Nat Witness (Maybe [(Nat, Nat)]);

data Move = Move Machine.Word64 Machine.Word64 Machine.Word64;

data Failure = BadStep Nat | BadClaim | BadNetwork;

data Verdict = Accepted Nat [(Nat, Nat)] [(Nat, Nat)] Nat (Maybe Nat)
  | Rejected Failure;

data Progress = Checked Nat (() -> Progress) | Finished Verdict;

data Trail = Start | After Nat Nat Trail;

data Certificate = Certificate Claim Nat (Nat -> Fact) (Nat -> Rule);

sum_too_large :: Nat -> Nat -> Nat;
sum_too_large _ _ = error "Machine_Numbers.sum_too_large";

plus_nat :: Nat -> Nat -> Nat;
plus_nat (Nat x) (Nat y) =
  let {
    z = x + y;
  } in (if z < x then sum_too_large (Nat x) (Nat y) else Nat z);

one_nat :: Nat;
one_nat = Nat (Prelude.fromInteger (1 :: Integer) :: Machine.Word64);

suc :: Nat -> Nat;
suc n = plus_nat n one_nat;

less_nat :: Nat -> Nat -> Bool;
less_nat (Nat x) (Nat y) = x < y;

upt :: Nat -> Nat -> [Nat];
upt i j = (if less_nat i j then i : upt (suc i) j else []);

find :: forall a. (a -> Bool) -> [a] -> Maybe a;
find uu [] = Nothing;
find p (x : xs) = (if p x then Just x else find p xs);

fold :: forall a b. (a -> b -> b) -> [a] -> b -> b;
fold f (x : xs) s = fold f xs (f x s);
fold f [] s = s;

wrap :: Nat -> Machine.Word64;
wrap (Nat x) = x;

zero_nat :: Nat;
zero_nat = Nat (Prelude.fromInteger (0 :: Integer) :: Machine.Word64);

less_eq_nat :: Nat -> Nat -> Bool;
less_eq_nat (Nat x) (Nat y) = not (y < x);

minus_nat :: Nat -> Nat -> Nat;
minus_nat (Nat x) (Nat y) = (if x < y then zero_nat else Nat (x - y));

halved :: Nat -> Nat;
halved (Nat x) =
  Nat (Machine.right x (Prelude.fromInteger (1 :: Integer) :: Machine.Word64));

chunk :: Nat;
chunk = Nat (Prelude.fromInteger (64 :: Integer) :: Machine.Word64);

first_failure :: (Nat -> Bool) -> Nat -> Nat -> Maybe Nat;
first_failure good start count =
  (if less_eq_nat count chunk
    then find (\ s -> not (good s)) (upt start (plus_nat start count))
    else let {
           left = halved count;
         } in (case Parallel.both (first_failure good start left)
                      (first_failure good (plus_nat start left)
                        (minus_nat count left))
                of {
                (Nothing, later) -> later;
                (Just a, _) -> Just a;
              }));

equal_nat :: Nat -> Nat -> Bool;
equal_nat (Nat x) (Nat y) = x == y;

everything :: Machine.Word64;
everything =
  (Prelude.fromInteger (18446744073709551615 :: Integer) :: Machine.Word64);

ones :: Nat -> Machine.Word64;
ones i =
  (if equal_nat i zero_nat
    then (Prelude.fromInteger (12297829382473034410 :: Integer) :: Machine.Word64)
    else (if equal_nat i one_nat
           then (Prelude.fromInteger (14757395258967641292 :: Integer) :: Machine.Word64)
           else (if equal_nat i
                      (Nat (Prelude.fromInteger (2 :: Integer) :: Machine.Word64))
                  then (Prelude.fromInteger (17361641481138401520 :: Integer) :: Machine.Word64)
                  else (if equal_nat i
                             (Nat (Prelude.fromInteger (3 :: Integer) :: Machine.Word64))
                         then (Prelude.fromInteger (18374966859414961920 :: Integer) :: Machine.Word64)
                         else (if equal_nat i
                                    (Nat (Prelude.fromInteger (4 :: Integer) :: Machine.Word64))
                                then (Prelude.fromInteger (18446462603027742720 :: Integer) :: Machine.Word64)
                                else (Prelude.fromInteger (18446744069414584320 :: Integer) :: Machine.Word64))))));

zeros :: Nat -> Machine.Word64;
zeros i = Machine.xor (ones i) everything;

in_use :: Nat -> Machine.Word64;
in_use w =
  (if less_nat w (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
    then (Machine..&.) (zeros w) (in_use (plus_nat w one_nat)) else everything);

is_zero :: Machine.Word64 -> Bool;
is_zero x = x == (Prelude.fromInteger (0 :: Integer) :: Machine.Word64);

meets :: Machine.Word64 -> Nat -> Nat -> Nat -> Bitmap -> Bool;
meets m i j w (Leaf x) = not (is_zero ((Machine..&.) x m));
meets m i j w (Node l r) =
  not (equal_nat (minus_nat w one_nat) i) &&
    meets m i j (minus_nat w one_nat) l ||
    not (equal_nat (minus_nat w one_nat) j) &&
      meets m i j (minus_nat w one_nat) r;

has_10 :: Nat -> Nat -> Nat -> Bitmap -> Bool;
has_10 w i j t =
  meets ((Machine..&.)
          ((Machine..&.) (in_use w)
            (if less_nat i
                  (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
              then ones i else everything))
          (if less_nat j
                (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
            then zeros j else everything))
    i j w t;

active_from :: Nat -> Bitmap -> Nat -> Nat -> [(Nat, Nat)];
active_from w t i j =
  (if less_eq_nat w j then []
    else (if less_eq_nat j i then active_from w t zero_nat (suc j)
           else let {
                  later = active_from w t (suc i) j;
                } in (if has_10 w i j t && has_10 w j i t then (i, j) : later
                       else later)));

active_comparators :: Nat -> Bitmap -> [(Nat, Nat)];
active_comparators w t = active_from w t zero_nat zero_nat;

counted :: forall a. [a] -> Nat;
counted [] = zero_nat;
counted (uu : rest) = plus_nat (counted rest) one_nat;

listed :: Nat -> [Nat] -> Bool;
listed k [] = False;
listed k (first : rest) = equal_nat k first || listed k rest;

repeats :: [Nat] -> Bool;
repeats [] = False;
repeats (k : ks) = listed k ks || repeats ks;

has_empty :: Bitmap -> Bool;
has_empty t =
  (case t of {
    Leaf x ->
      not (is_zero
            ((Machine..&.) x
              (Prelude.fromInteger (1 :: Integer) :: Machine.Word64)));
    Node _ _ -> False;
  });

blank :: Bitmap -> Bool;
blank t = (case t of {
            Leaf a -> is_zero a;
            Node _ _ -> False;
          });

stride :: Nat -> Machine.Word64;
stride i =
  Machine.left (Prelude.fromInteger (1 :: Integer) :: Machine.Word64) (wrap i);

half :: Nat -> Bool -> Bitmap -> Bitmap;
half w c (Leaf x) =
  Leaf ((Machine..&.) (if c then Machine.right x (stride w) else x) (zeros w));
half w c (Node l r) = (if c then r else l);

members :: Nat -> Bitmap -> [[Nat]];
members w t =
  (if blank t then []
    else (if equal_nat w zero_nat then (if has_empty t then [[]] else [])
           else members (minus_nat w one_nat)
                  (half (minus_nat w one_nat) False t) ++
                  map (\ a -> minus_nat w one_nat : a)
                    (members (minus_nat w one_nat)
                      (half (minus_nat w one_nat) True t))));

count_down :: Nat -> Bitmap -> Nat -> Nat;
count_down w t k =
  (if equal_nat k zero_nat || blank t then k
    else (if equal_nat w zero_nat
           then (if has_empty t then minus_nat k one_nat else k)
           else count_down (minus_nat w one_nat)
                  (half (minus_nat w one_nat) True t)
                  (count_down (minus_nat w one_nat)
                    (half (minus_nat w one_nat) False t) k)));

crowded :: Nat -> Bitmap -> Bool;
crowded w t =
  equal_nat
    (count_down w t
      (plus_nat w (Nat (Prelude.fromInteger (2 :: Integer) :: Machine.Word64))))
    zero_nat;

uncollapsed :: Nat -> Bitmap -> Bool;
uncollapsed w t = crowded w t || repeats (map counted (members w t));

has_unit :: Nat -> Bool -> Nat -> Bitmap -> Bool;
has_unit w hot i t =
  (if equal_nat w zero_nat then has_empty t
    else has_unit (minus_nat w one_nat) hot i
           (half (minus_nat w one_nat)
             (if equal_nat (minus_nat w one_nat) i then hot else not hot) t));

prunable_channels :: Nat -> Bool -> Bitmap -> [Nat];
prunable_channels w hot t = filter (\ i -> has_unit w hot i t) (upt zero_nat w);

first_profile :: Nat -> Nat -> Nat;
first_profile p q = (if equal_nat p q then zero_nat else one_nat);

has_weight :: Nat -> Bool -> Nat -> Nat -> Bitmap -> Bool;
has_weight i c k w t =
  (if less_nat w k || blank t then False
    else (if equal_nat w zero_nat then has_empty t
           else (if (not (equal_nat (minus_nat w one_nat) i) || not c) &&
                      has_weight i c k (minus_nat w one_nat)
                        (half (minus_nat w one_nat) False t)
                  then True
                  else (not (equal_nat (minus_nat w one_nat) i) || c) &&
                         not (equal_nat k zero_nat) &&
                           has_weight i c (minus_nat k one_nat)
                             (minus_nat w one_nat)
                             (half (minus_nat w one_nat) True t))));

indices :: Nat -> [Nat];
indices n = upt zero_nat n;

is_split :: Nat -> Nat -> Bitmap -> Bool;
is_split i w t =
  any (\ k -> has_weight i True k w t && has_weight i False k w t) (indices w);

cleared :: Bitmap -> Bitmap;
cleared (Leaf x) = Leaf (Prelude.fromInteger (0 :: Integer) :: Machine.Word64);
cleared (Node l r) = Node (cleared l) (cleared r);

joined :: Bitmap -> Bitmap -> Bitmap;
joined (Leaf x) (Leaf y) = Leaf ((Machine..|.) x y);
joined (Node a b) (Node c d) = Node (joined a c) (joined b d);
joined (Node v va) (Leaf vb) = Node v va;
joined (Leaf vb) (Node v va) = Leaf vb;

compare_across :: Nat -> Nat -> Bitmap -> Bitmap -> (Bitmap, Bitmap);
compare_across i w (Leaf x) (Leaf y) =
  let {
    zero = zeros i;
    low = Leaf ((Machine..&.) x zero);
    a = Leaf ((Machine..|.) y
               ((Machine..&.) (Machine.right x (stride i)) zero));
  } in (low, a);
compare_across i w (Node a b) (Node c d) =
  (if equal_nat i (minus_nat w one_nat) then let {
       low = Node a (cleared b);
       aa = Node (joined b c) d;
     } in (low, aa)
    else (case compare_across i (minus_nat w one_nat) a c of {
           (aa, ca) -> (case compare_across i (minus_nat w one_nat) b d of {
                         (ba, da) -> let {
                                       low = Node aa ba;
                                       ab = Node ca da;
                                     } in (low, ab);
                       });
         }));
compare_across i w (Node v va) (Leaf vb) = (Node v va, Leaf vb);
compare_across i w (Leaf vb) (Node v va) = (Leaf vb, Node v va);

compare_word :: Move -> Machine.Word64 -> Machine.Word64;
compare_word (Move d leave arrive) x =
  (Machine..|.) (Machine.xor x ((Machine..&.) x leave))
    ((Machine..&.) (Machine.left x d) arrive);

compare_words :: Move -> Bitmap -> Bitmap;
compare_words m (Leaf x) = Leaf (compare_word m x);
compare_words m (Node l r) = Node (compare_words m l) (compare_words m r);

move :: Nat -> Nat -> Move;
move i j =
  Move (stride j - stride i) ((Machine..&.) (ones i) (zeros j))
    ((Machine..&.) (zeros i) (ones j));

compare_up :: Nat -> Nat -> Nat -> Bitmap -> Bitmap;
compare_up i j w (Leaf x) = Leaf (compare_word (move i j) x);
compare_up i j w (Node l r) =
  (if less_nat j (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
    then compare_words (move i j) (Node l r)
    else (if equal_nat j (minus_nat w one_nat)
           then (case compare_across i (minus_nat w one_nat) l r of {
                  (a, b) -> Node a b;
                })
           else Node (compare_up i j (minus_nat w one_nat) l)
                  (compare_up i j (minus_nat w one_nat) r)));

two_to :: Nat -> Integer;
two_to n =
  (if less_nat n (Nat (Prelude.fromInteger (64 :: Integer) :: Machine.Word64))
    then Prelude.toInteger
           (Machine.left (Prelude.fromInteger (1 :: Integer) :: Machine.Word64)
             (wrap n))
    else (2 :: Integer) * two_to (minus_nat n one_nat));

exchange_halves ::
  Machine.Word64 ->
    Machine.Word64 -> Nat -> Nat -> Bitmap -> Bitmap -> (Bitmap, Bitmap);
exchange_halves one s i w (Leaf x) (Leaf y) =
  let {
    low = Leaf (Machine.xor x
                 ((Machine..&.) (Machine.xor (Machine.left y s) x) one));
    a = Leaf (Machine.xor y
               ((Machine..&.) (Machine.xor (Machine.right x s) y)
                 (Machine.xor one everything)));
  } in (low, a);
exchange_halves one s i w (Node a b) (Node c d) =
  (if equal_nat i (minus_nat w one_nat) then let {
       low = Node a c;
       aa = Node b d;
     } in (low, aa)
    else (case exchange_halves one s i (minus_nat w one_nat) a c of {
           (aa, ca) ->
             (case exchange_halves one s i (minus_nat w one_nat) b d of {
               (ba, da) -> let {
                             low = Node aa ba;
                             ab = Node ca da;
                           } in (low, ab);
             });
         }));
exchange_halves one s i w (Node v va) (Leaf vb) = (Node v va, Leaf vb);
exchange_halves one s i w (Leaf vb) (Node v va) = (Leaf vb, Node v va);

exchange_word :: Move -> Machine.Word64 -> Machine.Word64;
exchange_word (Move d leave arrive) x =
  Machine.xor
    (Machine.xor x ((Machine..&.) (Machine.xor (Machine.left x d) x) arrive))
    ((Machine..&.) (Machine.xor (Machine.right x d) x) leave);

exchange_words :: Move -> Bitmap -> Bitmap;
exchange_words m (Leaf x) = Leaf (exchange_word m x);
exchange_words m (Node l r) = Node (exchange_words m l) (exchange_words m r);

exchange :: Nat -> Nat -> Nat -> Bitmap -> Bitmap;
exchange i j w (Leaf x) = Leaf (exchange_word (move i j) x);
exchange i j w (Node l r) =
  (if less_nat j (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
    then exchange_words (move i j) (Node l r)
    else (if equal_nat j (minus_nat w one_nat)
           then (case exchange_halves (ones i) (stride i) i
                        (minus_nat w one_nat) l r
                  of {
                  (a, b) -> Node a b;
                })
           else Node (exchange i j (minus_nat w one_nat) l)
                  (exchange i j (minus_nat w one_nat) r)));

other :: Nat -> Nat -> Nat -> Nat;
other i j k = (if equal_nat k i then j else (if equal_nat k j then i else k));

traced :: Trail -> Nat -> Nat;
traced Start k = k;
traced (After i j trail) k = other i j (traced trail k);

permute_along :: Trail -> Nat -> Nat -> [Nat] -> Bitmap -> Maybe Bitmap;
permute_along trail w k [] t =
  (if equal_nat k zero_nat then Just t else Nothing);
permute_along trail w k (q : qs) t =
  let {
    p = traced trail q;
  } in (if less_eq_nat k p then Nothing
         else (if equal_nat p (minus_nat k one_nat)
                then permute_along trail w (minus_nat k one_nat) qs t
                else permute_along (After p (minus_nat k one_nat) trail) w
                       (minus_nat k one_nat) qs
                       (exchange p (minus_nat k one_nat) w t)));

permute :: Nat -> Nat -> [Nat] -> Bitmap -> Maybe Bitmap;
permute w k ps t = permute_along Start w k ps t;

flip_word :: Nat -> Machine.Word64 -> Machine.Word64;
flip_word i x =
  (Machine..|.) ((Machine..&.) (Machine.left x (stride i)) (ones i))
    ((Machine..&.) (Machine.right x (stride i)) (zeros i));

negate_word :: Nat -> Machine.Word64 -> Machine.Word64;
negate_word w x =
  (if equal_nat w (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
    then flip_word (Nat (Prelude.fromInteger (5 :: Integer) :: Machine.Word64))
           (flip_word
             (Nat (Prelude.fromInteger (4 :: Integer) :: Machine.Word64))
             (flip_word
               (Nat (Prelude.fromInteger (3 :: Integer) :: Machine.Word64))
               (flip_word
                 (Nat (Prelude.fromInteger (2 :: Integer) :: Machine.Word64))
                 (flip_word one_nat (flip_word zero_nat x)))))
    else fold flip_word (upt zero_nat w) x);

mirror :: Nat -> Bitmap -> Bitmap;
mirror w (Leaf x) = Leaf (negate_word w x);
mirror w (Node l r) =
  Node (mirror (minus_nat w one_nat) r) (mirror (minus_nat w one_nat) l);

within :: Machine.Word64 -> Bitmap -> Bitmap -> Bool;
within m (Leaf x) (Leaf y) =
  is_zero ((Machine..&.) ((Machine..&.) (Machine.xor x y) x) m);
within m (Node a b) (Node c d) = within m a c && within m b d;
within m (Node v va) (Leaf vb) = False;
within m (Leaf vb) (Node v va) = False;

is_subset :: Nat -> Bitmap -> Bitmap -> Bool;
is_subset w s t = within (in_use w) s t;

witness_bound :: (Nat -> Fact) -> Nat -> Nat -> Bitmap -> Witness -> Maybe Nat;
witness_bound facts known w target NoStep =
  Just (if uncollapsed w target then one_nat else zero_nat);
witness_bound facts known w target (FromStep neg ps s) =
  (if less_eq_nat known s then Nothing
    else (case facts s of {
           Fact width bound t ->
             (if not (equal_nat width w) then Nothing
               else (case permute w w ps (if neg then mirror w t else t) of {
                      Nothing -> Nothing;
                      Just u ->
                        (if is_subset w u target then Just bound else Nothing);
                    }));
           Profile _ _ _ -> Nothing;
         }));

doubled :: Integer -> Integer -> Integer;
doubled r s = (if (0 :: Integer) < r && r < s then doubled (r + r) s else r);

round_up :: Integer -> Integer;
round_up s =
  (if s == (0 :: Integer) then (0 :: Integer) else doubled (1 :: Integer) s);

total :: (Nat -> Integer) -> [Nat] -> Integer;
total g [] = (0 :: Integer);
total g (i : rest) = g i + total g rest;

kraft_sum :: Nat -> (Nat -> Nat -> Nat) -> Integer;
kraft_sum n f =
  let {
    channels = indices n;
  } in total (\ p ->
               round_up
                 (total
                   (\ q ->
                     let {
                       e = f p q;
                     } in (if equal_nat e zero_nat || equal_nat p q
                            then (0 :: Integer)
                            else two_to (minus_nat e one_nat)))
                   channels))
         channels;

row_below ::
  (Nat -> Nat -> Nat) ->
    (Nat -> Nat -> Nat) -> Nat -> Nat -> Nat -> [Nat] -> Bool;
row_below g f r p q [] = True;
row_below g f r p q (s : rest) =
  (equal_nat (g r s) zero_nat || less_eq_nat (g r s) (f p q)) &&
    row_below g f r p (plus_nat q one_nat) rest;

rows_below ::
  (Nat -> Nat -> Nat) -> (Nat -> Nat -> Nat) -> [Nat] -> Nat -> [Nat] -> Bool;
rows_below g f ps p [] = True;
rows_below g f ps p (r : rest) =
  row_below g f r p zero_nat ps && rows_below g f ps (plus_nat p one_nat) rest;

arranges :: Nat -> Nat -> [Nat] -> Bool;
arranges n k [] = equal_nat k n;
arranges n k (p : ps) =
  less_nat p n && not (listed p ps) && arranges n (plus_nat k one_nat) ps;

subsumes :: Nat -> [Nat] -> (Nat -> Nat -> Nat) -> (Nat -> Nat -> Nat) -> Bool;
subsumes n ps g f = arranges n zero_nat ps && rows_below g f ps zero_nat ps;

gives_profile ::
  (Nat -> Fact) -> Nat -> Nat -> (Nat -> Nat -> Nat) -> Nat -> Witness -> Bool;
gives_profile facts known n target b NoStep =
  two_to b < (2 :: Integer) * kraft_sum n target;
gives_profile facts known n target b (FromStep neg ps s) =
  not neg &&
    less_nat s known &&
      (case facts s of {
        Fact _ _ _ -> False;
        Profile width bound f ->
          equal_nat width n &&
            less_eq_nat b bound && subsumes n (reverse ps) f target;
      });

list_all2 :: forall a b. (a -> b -> Bool) -> [a] -> [b] -> Bool;
list_all2 p (x : xs) (y : ys) = p x y && list_all2 p xs ys;
list_all2 p xs [] = null xs;
list_all2 p [] ys = null ys;

map_option :: forall a b. (a -> b) -> Maybe a -> Maybe b;
map_option f Nothing = Nothing;
map_option f (Just x2) = Just (f x2);

prune :: Bool -> Nat -> Nat -> Bitmap -> Bitmap;
prune hot i w t =
  (if less_nat i w then prune hot (suc i) w (exchange i (suc i) (suc w) t)
    else half w hot t);

huffman_sum ::
  (Nat -> Fact) ->
    Nat -> Nat -> Bitmap -> Bool -> [Nat] -> [Witness] -> Maybe Integer;
huffman_sum facts known w t hot [] [] = Just (0 :: Integer);
huffman_sum facts known w t hot (i : channels) (witness : witnesses) =
  (case witness_bound facts known w (prune hot i w t) witness of {
    Nothing -> Nothing;
    Just b ->
      map_option (\ a -> two_to b + a)
        (huffman_sum facts known w t hot channels witnesses);
  });
huffman_sum facts known w t hot (v : va) [] = Nothing;
huffman_sum facts known w t hot [] (v : va) = Nothing;

unsettled :: [(Nat, Nat)] -> Bool;
unsettled pairs =
  all (\ (p, q) -> not (equal_nat p q)) pairs && (case pairs of {
           [] -> False;
           [_] -> False;
           _ : _ : _ -> True;
         });

raised :: Nat -> Nat -> Nat;
raised x y =
  (if less_nat x y then plus_nat y one_nat
    else (if equal_nat x zero_nat then zero_nat else plus_nat x one_nat));

after :: Nat -> Nat -> (Nat -> Nat -> Nat) -> Nat -> Nat -> Nat;
after a b f p q =
  (if equal_nat p a || equal_nat p q then zero_nat
    else (if equal_nat p b
           then (if equal_nat q a then raised (f a b) (f b a)
                  else raised (f a q) (f b q))
           else (if equal_nat q a then zero_nat
                  else (if equal_nat q b then raised (f p a) (f p b)
                         else f p q))));

meeting :: Nat -> [(Nat, Nat)] -> [(Nat, Nat)];
meeting n pairs =
  let {
    used =
      filter (\ i -> any (\ (p, q) -> equal_nat i p || equal_nat i q) pairs)
        (indices n);
  } in concatMap
         (\ b ->
           map (\ a -> (a, b))
             (if listed b used then indices b
               else filter (\ a -> less_nat a b) used))
         (indices n);

product :: forall a b. [a] -> [b] -> [(a, b)];
product [] uu = [];
product (x : xs) ys = map (\ a -> (x, a)) ys ++ product xs ys;

entries :: Nat -> (Nat -> Nat -> Nat) -> [(Nat, Nat)];
entries n f =
  filter (\ (p, q) -> not (equal_nat (f p q) zero_nat))
    (product (indices n) (indices n));

shaped :: Nat -> Bitmap -> Bool;
shaped w (Leaf x) =
  less_eq_nat w (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64));
shaped w (Node l r) =
  less_nat (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64)) w &&
    shaped (minus_nat w one_nat) l && shaped (minus_nat w one_nat) r;

gives :: (Nat -> Fact) -> Nat -> Nat -> Bitmap -> Witness -> Nat -> Bool;
gives facts known w target witness b =
  (case witness_bound facts known w target witness of {
    Nothing -> False;
    Just a -> less_eq_nat b a;
  });

full :: Nat -> Bitmap;
full w =
  (if less_eq_nat w (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
    then Leaf everything else let {
                                t = full (minus_nat w one_nat);
                              } in Node t t);

step_holds :: (Nat -> Fact) -> Nat -> Fact -> Rule -> Bool;
step_holds facts known (Fact w b t) (Huffman hot witnesses) =
  shaped w t &&
    not (equal_nat w zero_nat) &&
      (case huffman_sum facts known (minus_nat w one_nat) t hot
              (prunable_channels w hot t) witnesses
        of {
        Nothing -> False;
        Just weights -> two_to b < (2 :: Integer) * weights;
      });
step_holds facts known (Fact w b t) (Successors witnesses) =
  shaped w t &&
    not (equal_nat b zero_nat) &&
      uncollapsed w t &&
        list_all2
          (\ (i, j) witness ->
            gives facts known w (compare_up i j w t) witness
              (minus_nat b one_nat))
          (active_comparators w t) witnesses;
step_holds facts known (Fact w b t) (Drop hot i witness) =
  shaped w t &&
    less_nat i w &&
      gives facts known (minus_nat w one_nat)
        (prune hot i (minus_nat w one_nat) t) witness b;
step_holds facts known (Fact w b t) (Touch hot i witness) =
  shaped w t &&
    less_nat i w &&
      is_split i w t &&
        gives facts known (minus_nat w one_nat)
          (prune hot i (minus_nat w one_nat) t) witness (minus_nat b one_nat);
step_holds facts known (Fact w b t) (TwoValues paths rest) =
  shaped w t &&
    less_eq_nat (Nat (Prelude.fromInteger (2 :: Integer) :: Machine.Word64))
      w &&
      is_subset w (full w) t &&
        (case witness_bound facts known
                (minus_nat w
                  (Nat (Prelude.fromInteger (2 :: Integer) :: Machine.Word64)))
                (full (minus_nat w
                        (Nat (Prelude.fromInteger (2 :: Integer) :: Machine.Word64))))
                rest
          of {
          Nothing -> False;
          Just c ->
            gives_profile facts known w first_profile (minus_nat b c) paths;
        });
step_holds facts known (Fact w b t) (ProfileSuccessors witnesses) = False;
step_holds facts known (Profile n b f) rule =
  (case rule of {
    Huffman _ _ -> False;
    Successors _ -> False;
    Drop _ _ _ -> False;
    Touch _ _ _ -> False;
    TwoValues _ _ -> False;
    ProfileSuccessors witnesses ->
      let {
        pairs = entries n f;
      } in (if unsettled pairs
             then list_all2
                    (\ (i, j) -> gives_profile facts known n (after i j f) b)
                    (meeting n pairs) witnesses
             else False);
  });

run_network :: Nat -> [(Nat, Nat)] -> Bitmap -> Bitmap;
run_network w [] t = t;
run_network w ((i, j) : net) t =
  run_network w net
    (if less_nat i j then compare_up i j w t
      else (if less_nat j i then exchange j i w (compare_up j i w t) else t));

on_channels :: Nat -> [(Nat, Nat)] -> Bool;
on_channels n net = all (\ (i, j) -> less_nat i n && less_nat j n) net;

layers_word :: [Nat] -> Nat -> Nat -> Machine.Word64;
layers_word weights k w =
  (if equal_nat w zero_nat
    then (if listed k weights then everything
           else (Prelude.fromInteger (0 :: Integer) :: Machine.Word64))
    else (Machine..|.)
           ((Machine..&.) (layers_word weights k (minus_nat w one_nat))
             (zeros (minus_nat w one_nat)))
           ((Machine..&.)
             (layers_word weights (plus_nat k one_nat) (minus_nat w one_nat))
             (ones (minus_nat w one_nat))));

layers_from :: [Nat] -> Nat -> Nat -> Bitmap;
layers_from weights k w =
  (if less_eq_nat w (Nat (Prelude.fromInteger (6 :: Integer) :: Machine.Word64))
    then Leaf (layers_word weights k w)
    else Node (layers_from weights k (minus_nat w one_nat))
           (layers_from weights (plus_nat k one_nat) (minus_nat w one_nat)));

edge_weights :: Nat -> [(Nat, Nat)] -> [Nat];
edge_weights n [] = [];
edge_weights n (ends : select) =
  minus_nat n (fst ends) :
    minus_nat n (plus_nat (snd ends) one_nat) : edge_weights n select;

root_set :: Nat -> [(Nat, Nat)] -> Bitmap;
root_set n select = (case select of {
                      [] -> full n;
                      _ : _ -> layers_from (edge_weights n select) zero_nat n;
                    });

in_order :: Nat -> Nat -> [(Nat, Nat)] -> Bool;
in_order least n [] = True;
in_order least n ((a, b) : select) =
  less_eq_nat least a &&
    less_eq_nat a b && less_nat b n && in_order (plus_nat b one_nat) n select;

ones_among :: Nat -> Nat -> Nat -> Nat -> Nat;
ones_among n a b k =
  minus_nat (plus_nat b one_nat)
    (if less_eq_nat a (minus_nat n k) then minus_nat n k else a);

placing :: Nat -> [(Nat, Nat)] -> Bitmap -> Bool;
placing n select t =
  all (\ v ->
        all (\ (a, b) ->
              equal_nat
                (counted (filter (\ i -> less_eq_nat a i && less_eq_nat i b) v))
                (ones_among n a b (counted v)))
          select)
    (members n t);

ascending :: Nat -> Bitmap -> Bool;
ascending n t =
  all (\ i -> not (has_10 n i (suc i) t)) (indices (minus_nat n one_nat));

finished :: Nat -> [(Nat, Nat)] -> Bitmap -> Bool;
finished n select t = (case select of {
                        [] -> ascending n t;
                        _ : _ -> placing n select t;
                      });

judge :: (Nat -> Fact) -> Nat -> Claim -> Verdict;
judge facts count (Claim n select prefix lower root network) =
  (if not (on_channels n prefix &&
            in_order zero_nat n select &&
              gives facts count n (run_network n prefix (root_set n select))
                root lower)
    then Rejected BadClaim
    else (case network of {
           Nothing -> Accepted n select prefix lower Nothing;
           Just net ->
             (if on_channels n net &&
                   finished n select (run_network n (prefix ++ net) (full n))
               then Accepted n select prefix lower (Just (counted net))
               else Rejected BadNetwork);
         }));

batch :: Nat;
batch = Nat (Prelude.fromInteger (65536 :: Integer) :: Machine.Word64);

run_from :: Nat -> Certificate -> Progress;
run_from start (Certificate claim count facts rules) =
  (if less_eq_nat count start then Finished (judge facts count claim)
    else let {
           stop =
             (if less_eq_nat (minus_nat count start) batch then count
               else plus_nat start batch);
         } in (case first_failure
                      (\ s -> step_holds facts s (facts s) (rules s)) start
                      (minus_nat stop start)
                of {
                Nothing ->
                  Checked stop
                    (\ _ ->
                      run_from stop (Certificate claim count facts rules));
                Just s -> Finished (Rejected (BadStep s));
              }));

run :: Certificate -> Progress;
run = run_from zero_nat;

outcome :: Progress -> Verdict;
outcome (Checked uu resume) = (outcome . resume) ();
outcome (Finished verdict) = verdict;

check :: Certificate -> Verdict;
check certificate = outcome (run certificate);

}
