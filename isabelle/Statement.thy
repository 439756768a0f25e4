section \<open>What a verdict means\<close>

theory Statement
  imports Main
begin

type_synonym comparator = "nat \<times> nat"

type_synonym selection = "(nat \<times> nat) list"  \<comment> \<open>ranges of ranks, each as its first and last; none for a sorter\<close>

fun compare :: "comparator \<Rightarrow> nat list \<Rightarrow> nat list" where
  "compare (i, j) xs = xs[i := min (xs ! i) (xs ! j), j := max (xs ! i) (xs ! j)]"

definition fits :: "nat \<Rightarrow> comparator list \<Rightarrow> bool" where
  "fits n net \<longleftrightarrow> (\<forall>(i, j) \<in> set net. i < n \<and> j < n)"

definition sorts :: "nat \<Rightarrow> comparator list \<Rightarrow> bool" where
  "sorts n net \<longleftrightarrow> (\<forall>xs. length xs = n \<longrightarrow> sorted (fold compare net xs))"

text \<open>The values of the ranks \<open>a\<close> to \<open>b\<close> always end on the same channels, in any order. Rank 0 is the smallest.\<close>

definition places :: "nat \<Rightarrow> comparator list \<Rightarrow> nat \<Rightarrow> nat \<Rightarrow> bool" where
  "places n net a b \<longleftrightarrow> (\<exists>channels. distinct channels \<and> (\<forall>i \<in> set channels. i < n) \<and>
     (\<forall>xs. length xs = n \<longrightarrow> sort [fold compare net xs ! i. i \<leftarrow> channels] = [sort xs ! r. r \<leftarrow> [a..<b + 1]]))"

definition solves :: "nat \<Rightarrow> selection \<Rightarrow> comparator list \<Rightarrow> bool" where
  "solves n select net \<longleftrightarrow>
     fits n net \<and> (if select = [] then sorts n net else \<forall>(a, b) \<in> set select. places n net a b)"

definition needs :: "nat \<Rightarrow> selection \<Rightarrow> comparator list \<Rightarrow> nat \<Rightarrow> bool" where
  "needs n select prefix k \<longleftrightarrow> (\<forall>net. solves n select (prefix @ net) \<longrightarrow> k \<le> length net)"

definition suffices :: "nat \<Rightarrow> selection \<Rightarrow> comparator list \<Rightarrow> nat \<Rightarrow> bool" where
  "suffices n select prefix k \<longleftrightarrow> (\<exists>net. solves n select (prefix @ net) \<and> length net \<le> k)"

end
