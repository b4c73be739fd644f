// The words of the article. Each number of ours comes from `facts.py`: a test refuses typed ones.

#import "layout.typ": article, facts, marked, picture, ruled, statement
#let (sdp, epa, path, checks, benchmark, beyond, ..) = facts
#let OPT = $"OPT"_"SDP"$
#let numbered(label, equation) = math.equation(block: true, numbering: _ => label, equation)

#show: article.with(
  "Embed and Project, recomputed",
  [
    A replication report on J. Povh, _On the Embed and Project Algorithm for the Graph Bandwidth
    Problem_ \
    #text(size: 0.9em)[Set from the results of the compendium that it belongs to, by `make article`]
  ],
  [
    The Embed and Project Algorithm orders the vertices of a graph so that all edges are short. It
    solves a semidefinite program (SDP) that places the vertices on a sphere, and projects them onto
    random lines. We implement it anew, and recompute the paper's tables with a certified interval
    for each value of the SDP. Of #sdp.printed printed values, #sdp.reproduced are reproduced, and
    #sdp.differ are not the optimum, by up to #sdp.worst. Certificates let a reader check this
    without our solvers. The paper's main message stands: our orderings are on average #epa.excess
    wider than the best possible, and the paper's #epa.paper_excess.
    #if path.first != none [
      Its Conjecture 1, a formula for the SDP of a path, first fails at $n = #path.first$. Up to
      $n = #path.largest$ it is off by at most #path.difference, #path.side the precision that the
      paper claims for it.
    ]
    We prove a corrected formula, and report where the method helps beyond the paper's graphs and
    where a plain search does better.
  ],
)

= The problem and the method

An _ordering_ of a graph $G = (V, E)$ gives its $n$ vertices the places $1, dots, n$. Its _width_ is
the greatest distance between the two ends of an edge, and the _bandwidth_ of $G$ is the least width
of any ordering:
$ "OPT"_"GBP" = min_phi max_(i j in E) |phi(i) - phi(j)|. $
If $G$ is the pattern of a sparse matrix, a narrow ordering gathers all entries near the diagonal,
and a banded solver then needs little time and memory. Finding the bandwidth is NP-hard.

Blum, Konjevod, Ravi and Vempala [2] relax the problem: the vertices may lie anywhere on a sphere
of radius $n$, so long as they are spread out as points on a line would be. Let $Y$ be the matrix of
their scalar products, and $D_(i j) = 2 n^2 - 2 y_(i j)$ their squared distances. _The paper's SDP_
minimises $b$, the squared length of the longest edge, over positive semidefinite $Y$. We keep the
paper's numbers for its constraints, and write #OPT for its optimum:

#numbered("(3)", $y_(i j) >= 0 quad "for all" i, j,$)
#numbered("(4)", $y_(i i) = n^2 quad "for all" i,$)
#numbered("(5)", $D_(i j) <= b quad "for each edge" i j,$)
#numbered(
  "(6)",
  $sum_(j in S) D_(i j) >= k alpha_k quad "for all" i "and each set" S "of" k "other vertices,"$,
)

where $alpha_k = (k + 1)(k + 2) slash 12$. Constraint (6) holds for distinct whole numbers on a
line, which is the paper's Lemma 1. It has exponentially many parts, but sorting each row of $D$
finds a violated one.

The _Embed and Project Algorithm_ (EPA) solves this SDP, and factors $Y$ into one vector for each
vertex. It then draws random lines, orders the vertices by their projections onto each, and keeps
the narrowest ordering (@idea). The SDP also gives a lower bound, the paper's Lemma 7: the bandwidth
is at least $sqrt(OPT) slash (n beta)$, where $beta$ is the least step at which $n$ equally spaced
points on a great circle satisfy (6).

#picture("tour/idea")[The method, on a small grid whose vertices come in a random order.] <idea>

The paper [1] made this algorithm practical. It solves the SDP by cutting planes, with an
interior-point or a bundle method for each round, and reports on paths, complete graphs, other
graphs of known bandwidth, and caterpillars in its Tables 1 to 4. We found no public implementation,
so ours is written from the text.

= How we recomputed it <method>

We solve the SDP by the paper's cutting planes, and on larger graphs by a low-rank method or ADMM of
our own. No solver is trusted. Each hands over a matrix and a dual point, from which two separate
checks make an interval that holds #OPT.

*The upper end* is the longest edge of a matrix $Y$ that has been repaired until it meets every
constraint, with no tolerance.

*The lower end* comes from weak duality. Take weights $w >= 0$ on the edges, a matrix $Lambda$ with
a zero diagonal, and a vector $mu$. With $L$ for the weighted Laplacian, put
$M = L(w) - L(Lambda + Lambda^top) - "Diag" mu$. Any feasible $Y$ has trace $n^3$, and so
$
  b sum_e w_e >= chevron.l L(w), Y chevron.r
  >= sum_(i j) Lambda_(i j) D_(i j) + n^2 sum_i mu_i + n^3 min(0, lambda_min (M)).
$
The positive part of a row of $Lambda$ is a nonnegative combination of indicator vectors of sets, so
(6) bounds its share of the first sum from below. Constraint (3), which says $D_(i j) <= 2 n^2$,
bounds the share of the negative part. What remains is a number that does not depend on $Y$.

The solves reach their tolerance on #sdp.converged of #sdp.graphs graphs, and the widest interval has
a relative width of #sdp.gap. The paper states no precision for its tables. We call a printed value
_reproduced_ if it lies within a relative #sdp.threshold of our interval, which is the precision
that it claims for Conjecture 1, plus the rounding of its last digit.

Some graphs of Table 4 do not have the printed number of vertices when built as described. We
amended #sdp.amended of them, and use stand-ins for #sdp.stand_ins that we could not identify. Their
values of the SDP are counted apart.

= What was reproduced

*Values of the SDP.* Of #sdp.printed values printed for graphs that we could build as described,
#sdp.reproduced are reproduced. @families counts them by family, and @wrong treats the others.

*Orderings.* A printed width is the best of many random projections, so it is one draw. On the
#epa.graphs graphs that we can compare, our draw is narrower on #epa.narrower, the same on #epa.same
and wider on #epa.wider (@known). On those built as described, it is on average #epa.excess above the
bandwidth and at worst #epa.worst. The paper's figures are #epa.paper_excess and #epa.paper_worst.
So its conclusion, that EPA gives good orderings of these graphs, holds in our hands too.

#figure(
  ruled(
    ("Family", "Graphs", "SDP reproduced", "SDP differs", "Optimal, paper", "Optimal, here", "Bound tight"),
    sdp.families,
    align: (x, _) => if x == 0 { left } else { right },
  ),
  caption: [
    The graphs that we could build as described. The last three columns count those on which the
    paper's run of EPA, our run, and the bound of Lemma 7 equal the bandwidth.
  ],
  placement: auto,
) <families>

#picture("table3")[
  The paper's Table 3, recomputed. Left: each line runs from a lower bound to the width found, and
  a diamond marks where the two meet. Our own search and bound are not part of EPA: see @beyond.
] <known>

*Why some of our orderings are wider.* The SDP often has many optimal embeddings. _Twins_, vertices
with the same neighbours, abound in multipartite graphs and caterpillars. The SDP fixes the centre
and the radius of a class of twins, but not its shape. Our solvers make it a regular simplex, which
a random line sees as a bell-shaped cloud. We also folded each class into a polygon, and towards two
opposite poles, and checked that the result is still feasible and optimal. On #epa.matched of the
#epa.studied wider rows that we studied in this way, another optimal embedding typically matches or
beats the paper's run. We do not know which embedding the paper's solvers returned, and we did not
test this cause on the rows where our ordering is the narrower one.

*The lemmas.* We tested the paper's lemmas and its formulas for known bandwidths against exhaustive
search and certified intervals, on #checks.graphs small graphs that include the #checks.atlas smallest
connected ones. In #checks.cases cases there were #checks.violations violations. One proof has a
gap, which @corollary closes. The guarantees of Theorem 2 and Corollary 2 are asymptotic, so no
experiment can settle them.

= The values that are not the optimum <wrong>

@disputed lists the #sdp.differ printed values that lie outside our interval by more than the
threshold. #if sdp.above == sdp.differ [All] else [Of these, #sdp.above] are too large: we hold a feasible embedding whose longest edge is
shorter. That is worth noting, because a cutting-plane method that is stopped early solves a
relaxation, and errs on the low side. A limit on its rounds alone therefore does not explain a value
that is too large. We have not found the cause.

#figure(
  ruled(
    ("Graph", "n", "Printed", "At least", "At most", "Excess", "Bound, paper", "Bound, here"),
    sdp.disputed,
    align: (x, _) => if x == 0 { left } else { right },
  ),
  caption: [
    Printed values of #OPT that differ from ours, with the intervals that the certificates prove,
    and the bound of Lemma 7 from each. `C` is a cycle, `T_t_k` a complete
    $t$-ary tree of $k$ levels, and `cat` a caterpillar with these numbers of leaves.
  ],
  placement: auto,
) <disputed>

The effect on the paper's conclusions is small. The bound of Lemma 7 changes in #sdp.bounds_changed
of these rows, and #sdp.bounds_invalid of the printed bounds exceed the true bandwidth.

*How to check this.* Each row of @disputed has a certificate, which holds an embedding and a dual
point rounded to whole numbers. In a clone of the compendium, with only Python and NumPy, run

```sh
python epa_core/verify.py outputs/certificates/*.npz
```

This one short file shares no code with the solvers. It builds each graph from its name, and repeats
both checks of @method in exact integers and fractions. For $lambda_min (M)$ it subtracts a stored
product $F F^top$ and applies Gershgorin's discs to the rest, so there is no rounding to allow for.

= Conjecture 1, and a corrected theorem

The _arc of step_ $beta$ consists of the points $n (cos i beta, sin i beta)$ for $i = 1, dots, n$. Two
of them that are $s$ steps apart have the squared distance $d_s (beta) = 2 n^2 (1 - cos s beta)$. The
paper conjectures that the best embedding of the path $P_n$ is such an arc, so that
$OPT = d_1 (beta_"opt")$, where $beta_"opt"$ is the least positive root of
$
  sin((t + 1/2) beta) = c sin(beta / 2), quad
  (t, c) = cases(
    ((n - 1) slash 2, med (23 n^2 + 1) slash (24 n)) & "for odd" n\,,
    (n slash 2 - 1, med (23 n^2 - 21 n - 2) slash (24 n)) quad & "for even" n.
  )
$
The arc is indeed optimal, but this is not always its step. For $k = 1, dots, n - 1$ put
$ F_k (beta) = sum_(j = 1)^k d_(ceil(j slash 2)) (beta). $
For $0 <= beta <= pi slash (3 n)$ and $s < n$, the distance $d_s (beta)$ increases with both $s$ and
$beta$. So $F_k$ increases strictly from $F_k (0) = 0$. At the end of that range $d_s >= s^2$, since
the sine is concave, and Lemma 1 gives $F_k >= k alpha_k$. Hence $F_k (beta) = k alpha_k$ has exactly
one root $beta_k$ in the range.

#statement("Theorem")[
  Let $n >= 2$ and $beta^* = max_k beta_k$. Then $beta^*$ is the least step whose arc satisfies (6),
  and the path $P_n$ has $OPT = 2 n^2 (1 - cos beta^*)$.
]

_Proof._ On an arc, at most two points lie at each number of steps from a given point. So its $j$-th
nearest is at least $ceil(j slash 2)$ steps away, with equality for the middle point. The arc of step
$beta$ therefore satisfies (6) exactly if $F_k (beta) >= k alpha_k$ for all $k$, that is, if
$beta >= beta^*$.

The arc of step $beta^*$ satisfies (4) and (6), and also (3), since no two of its points span more
than $pi slash 3$. Each edge has the squared length $d_1 (beta^*)$, so #OPT is at most that.

Suppose that a feasible $Y$ has $b = d_1 (beta)$ with $beta < beta^*$. Its vectors have length $n$, and
each edge spans an angle of at most $beta$. Angles obey the triangle inequality, so vertices that are
$s$ edges apart span at most $s beta$, and have a squared distance of at most $d_s (beta)$. Choose $k$
with $beta_k = beta^*$, and let $S$ be the $k$ vertices nearest along the path to its middle vertex.
Their squared distances from it sum to at most $F_k (beta) < k alpha_k$, which violates (6).
#h(1fr) $square$

*The counterexample.* Summing the cosines in $F_k$ shows that the conjecture's equation is that of
$beta_(n - 1)$ for odd $n$, and of $beta_(n - 2)$ for even $n$. So the conjectured value is never too
large, and is right exactly when that $k$ attains the maximum.
#if path.first == none [
  It does so for every $n$ up to #path.largest. Larger paths were not tested.
] else [
  We computed all $beta_k$ in high precision for each $n$ up to #path.largest. The conjecture first
  fails at $n = #path.first$, where the maximum is at $k = #path.binding$:
  $ "conjectured" = #path.conjectured < #path.exact = OPT. $
  Interval arithmetic confirms this inequality. In all it fails for #path.even even and #path.odd odd
  sizes, by at most #path.difference (@shortfall). That is #path.side the precision of #sdp.threshold
  at which the paper tested it. The conjectured arc then violates (6), although the paper's Remark 1
  calls it feasible. Lemma 7 needs a feasible arc, so we use $beta^*$ throughout.
]

#picture("conjecture1", width: 72%)[How far the conjectured value falls short of the optimum.] <shortfall>

== The gap in Corollary 1 <corollary>

The paper's Corollary 1 says that no connected graph on $n$ vertices has a smaller #OPT than the path.
Its proof takes the path to be a subgraph of each, which is untrue of a star, and of
#checks.pathless of the #checks.atlas smallest connected graphs. The claim can be saved. Take a spanning
tree, a longest path in it, of $d$ edges, and a middle vertex $v$ of that path. For
$r <= floor(d slash 2)$ the path has $2 r + 1$ vertices within $r$ edges of $v$. For larger $r$ all
vertices are that near, or the path would not be longest. So the $j$-th nearest vertex to $v$ is at
most $ceil(j slash 2)$ edges away, and that is all that the last step of the proof above uses.

= Beyond the paper <beyond>

The results of this section come from methods of our own, unless EPA is named. Each width is
recomputed from its ordering.

*The paper's graphs.* A local search finds an optimal ordering of #epa.search_optimal of the
#epa.search_graphs graphs of Tables 3 and 4, stand-ins aside, where the paper's EPA finds
#epa.paper_optimal. It owes little to an embedding: with every SDP switched off it is optimal on
#epa.search_without_sdp.

*The field's benchmark.* Bandwidth heuristics are compared on #benchmark.matrices matrices of the
Harwell-Boeing collection, of which two pairs are the same graph. The best published widths that we
know are those of DRSA, a simulated annealing of 2015 [3], which we quote second-hand. There plain
EPA has a mean width of #benchmark.epa, against #benchmark.rcm for the usual heuristic, reverse
Cuthill-McKee, and #benchmark.drsa for DRSA. Our search reaches #benchmark.ours, in at most
#benchmark.seconds CPU-seconds a matrix (@profile). This is one seed, and #benchmark.tuned of the
matrices guided our work, so it is no independent test.

Our lower bounds prove #benchmark.proven of these orderings optimal, each by a certificate that a
separate verifier accepts. Counting and branching give #benchmark.proven_without_sdp of the
#benchmark.proven. An SDP gives the best bound on #benchmark.by_sdp matrices, but it is not the paper's: it is
_the separation SDP_, which bounds how well the two ends of an ordering can be kept apart.
#marked(beyond.long_run)

#picture("harwell_boeing_profile")[
  The share of the benchmark's matrices on which a method is within a factor of the best one. Higher
  is better. The published methods are quoted second-hand; ours is one seed, and was tuned on most
  of these matrices.
] <profile>

*Large matrices.* The paper's SDP holds dense matrices of order $n$, so on large graphs we use
a model of springs and _the sparse SDP_, which keeps the edges short while it spreads out every ball
about the centre. #marked(beyond.large)

*Other layout problems.* The paper closes by asking whether EPA extends to cutwidth, edge bandwidth
and topological bandwidth. The compendium solves all three, with lower bounds. The _cutwidth_ is the
most edges that pass over any gap of an ordering, and its best bounds often come from routing one
unit between each two of a set of vertices. #marked(beyond.cutwidth)

*Weighted bandwidth.* Simulations of atom arrays need an order of their sites in which the largest
product $|w_(i j)| dot |phi(i) - phi(j)|$ is least. The matrices are dense and small, which suits an
SDP. _The weighted SDP_ changes only (5), to $w_(i j)^2 D_(i j) <= b$, and the projections are scored
by that product (@weighted). #marked(beyond.weighted)

#picture("weighted", width: 72%)[
  Weighted bandwidth of generated matrices: `atoms` are points in a plane, coupled by a power of
  their distance, and `couplings` is a random graph. The baseline is our own version of the method
  of the simulator emu-mps, reverse Cuthill-McKee on thresholded copies.
] <weighted>

= Limits

- We had only the paper's text, and have not been in touch with its author. A difference may come
  from a detail that the text leaves out.
- The intervals are checked in double precision, with an allowance for rounding. Only those that
  contradict the paper are also verified in exact arithmetic.
- Which $k$ attains the maximum in the theorem is computed up to $n = #path.largest$, and not proved
  beyond it.
- Our searches are heuristics. An ordering is optimal only where it meets a proven bound.
- Reruns on one machine agree to the byte. Another processor can change the last digits of an
  interval, and with them a random ordering. The compendium has been run on Linux only.

*Reproducing this report.* In a clone, `make reproduce` recomputes the paper's tables, sets this
article again, and compares the results with the committed ones. The studies of @beyond are stored
measurements, each with its commit and machine; `make recheck` tests them against the present code.

#heading(numbering: none)[References]

#set enum(numbering: "[1]")
+ J. Povh. On the Embed and Project Algorithm for the Graph Bandwidth Problem. _Mathematics_ 9 (2021),
  article 2030. #link("https://doi.org/10.3390/math9172030")
+ A. Blum, G. Konjevod, R. Ravi and S. Vempala. Semi-definite relaxations for minimum bandwidth and
  other vertex-ordering problems. _Theoretical Computer Science_ 235 (2000). Second-hand, from [1].
+ Torres-Jimenez et al. A dual representation simulated annealing algorithm for the bandwidth
  minimization problem on graphs. _Information Sciences_ 303 (2015). Second-hand, from a public
  transcription of its tables.

#heading(numbering: none)[Appendix: errata]

The compendium gives a verdict on each of #facts.errata.entries printed numbers and claims, and
reproduces #facts.errata.reproduced. Below are those that differ or stay open, but for the values of the
SDP in @disputed and the stand-ins. `outputs/errata.md` has them all. A printed width counts as
reproduced if it lies within the range of our runs, so a near miss means little. OPT\_EPA is the
width that EPA finds. Lemma 7 gives a bound with $beta$, and a weaker one with $pi slash (3 n)$ in its place.

#for (title, rows) in facts.errata.parts [
  #heading(level: 2, numbering: none, title)
  #show table.cell: set text(size: 8pt)
  #ruled(
    ("Place", "Item", "Printed", "Found", "Note"),
    rows,
    columns: if title == "In the text" { (auto, 1fr, 1fr, 1.5fr, 1.5fr) } else { (auto, auto, auto, auto, 1fr) },
    inset: (x: 4pt, y: 3.4pt),
    align: left,
  )
]
