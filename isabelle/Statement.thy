section \<open>What a verdict means\<close>

theory Statement
  imports Main
begin

type_synonym comparator = "nat \<times> nat"

fun compare :: "comparator \<Rightarrow> nat list \<Rightarrow> nat list" where
  "compare (i, j) xs = xs[i := min (xs ! i) (xs ! j), j := max (xs ! i) (xs ! j)]"

definition sorts :: "nat \<Rightarrow> comparator list \<Rightarrow> bool" where
  "sorts n net \<longleftrightarrow>
     (\<forall>(i, j) \<in> set net. i < n \<and> j < n) \<and> (\<forall>xs. length xs = n \<longrightarrow> sorted (fold compare net xs))"

definition needs :: "nat \<Rightarrow> comparator list \<Rightarrow> nat \<Rightarrow> bool" where
  "needs n prefix k \<longleftrightarrow> (\<forall>net. sorts n (prefix @ net) \<longrightarrow> k \<le> length net)"

definition suffices :: "nat \<Rightarrow> comparator list \<Rightarrow> nat \<Rightarrow> bool" where
  "suffices n prefix k \<longleftrightarrow> (\<exists>net. sorts n (prefix @ net) \<and> length net \<le> k)"

end
