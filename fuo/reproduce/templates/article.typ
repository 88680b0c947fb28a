// The article. Every result in it comes from `run`, which article.py fills from one reproduction.
#let run = json(bytes(sys.inputs.run))
#let claims = run.claims.map(row => (row.id, row)).to-dict()
#let title = "[Re] Fitness Uniform Optimization"

#set document(title: title, author: "The fuo contributors", date: none)
#set page(
  paper: "a4",
  margin: (x: 2.1cm, top: 2.1cm, bottom: 2cm),
  numbering: "1",
  header: if run.note != "" {
    align(center, text(fill: rgb("#b3261e"), weight: "bold")[
      Not the paper's experiments (#run.note): this copy shows only that the code works.
    ])
  },
)
#set text(font: "Libertinus Serif", size: 10pt, lang: "en", region: "gb")
#set par(justify: true, leading: 0.55em, spacing: 0.8em)
#set heading(numbering: "1.1")
#show heading.where(level: 1): set text(size: 12pt)
#show heading.where(level: 2): set text(size: 10.5pt)
// Text that comes as data gets no typographic quotes by itself.
#show " %": "\u{a0}%"
#show "'": "’"
#show regex("\"[^\"]+\""): it => "“" + it.text.slice(1, -1) + "”"
#show raw: set text(size: 8pt)
#set table(stroke: (_, y) => (bottom: (if y == 0 { 0.6pt } else { 0.2pt + gray })), inset: (x: 3pt, y: 2.8pt), align: left + top)
#show table: set text(size: 8.3pt)
#show table: set par(justify: false, leading: 0.45em)
#show table.cell.where(y: 0): strong

// The paper's figures keep its numbers, and our own have letters.
#let picture(name, label, caption, width: 100%) = block(breakable: false, width: 100%, above: 1.1em, below: 1.1em)[
  #align(center, image("/figures/" + name + ".pdf", width: width, alt: run.alts.at(name)))
  #v(-0.4em)
  #align(left, text(size: 8.5pt)[*Figure #label.* #caption])
]
#let floating(body) = place(auto, float: true, clearance: 1em, body)
#let badge(verdict) = {
  let (fill, ink) = run.colours.at(verdict)
  let ink = if ink == "white" { white } else { black }
  box(fill: rgb(fill), inset: (x: 2pt), outset: (y: 1.8pt), radius: 1.5pt, text(fill: ink, verdict))
}
#let passage(told) = [*#told.title* #told.text#if told.claims != () [ (#told.claims.map(row => row.id).join(", "))]]
#let of-paper = run.claims.filter(row => not row.ours)
#let main = of-paper.filter(row => row.main != "")
#let main-in(..numbers) = main.filter(row => row.notebook.slice(0, 2) in numbers.pos())
#let verdicts(rows, says: "The paper says") = table(
  columns: (1fr, 2.2cm, 1.55fr),
  table.header(says, "Verdict", "We find"),
  ..rows
    .map(row => ([#row.claim (#row.id)], badge(row.verdict), [#row.summary #emph(row.remarks)]))
    .flatten()
    .map(cell => table.cell(breakable: false, cell)),
)
#let options(choice) = {
  let shown(place, (label, _, counted)) = if place == 0 { strong(label) } else if counted { label } else [(#label)]
  choice.enumerate().map(pair => shown(..pair)).join("; ")
}
#let choices(name, number) = {
  let own = run.choices.at(number, default: (:))
  own.pairs().enumerate().map(((place, (choice, each))) => (if place == 0 { name } else [], choice, options(each)))
}

#align(center)[
  #text(size: 19pt, weight: "bold", title) \
  #v(0.1em)
  The fuo contributors \
  #text(size: 8.5pt)[An independent replication of Hutter and Legg [1]. It has not been peer reviewed, and the paper's authors had no part in it. \
  Every result and figure comes from one run of `fuo reproduce`, version #run.version, with seed #run.seeds.map(str).join(", ").]
]

#pad(x: 1cm)[
  *Abstract.* An evolutionary algorithm gets stuck when the descendants of one good solution fill its population.
  Hutter and Legg propose to prevent this by keeping the population spread evenly over fitness, either through
  selection (FUSS) or through deletion (FUDS). We wrote their algorithm anew from the text, ran its theory and its
  four experiments, and tested #of-paper.len() of its statements. Where the text leaves a detail open, we judged the
  main claims under each plausible reading of it. We also asked why FUDS works, by setting it against deletions that
  each do one part of its job. The findings follow. The code, the runs and fifteen notebooks that explain them
  are in the Python package `fuo`, which builds this article.
]

= Findings

#enum(..run.findings.map(passage), spacing: 0.65em)

#text(size: 8.5pt)[The ids in brackets name claims. The main ones stand in the tables below. The file `claims.csv` has all of the paper's; those with a W are our own, from notebook 14.]

= The idea

An evolutionary algorithm keeps a population of solutions, and breeds from the fitter ones. The usual way to pick a
parent is a _tournament_: TOUR4 takes the fittest of four random individuals. Its size must be tuned. A small one
makes little progress, and a large one soon fills the population with near copies of a local optimum. The usual cure
limits the number of similar individuals, which needs a measure of similarity for each new problem. The paper's
shortcut is to call two individuals similar when their _fitness_ is similar.

- *FUSS*, the fitness uniform selection scheme, draws a fitness uniformly between the population's lowest and
  highest, and selects the individual nearest to it (Figure 2). Rare fitness is favoured, whether high or low
  (Figure 1). There is nothing to tune.
- *FUDS*, the fitness uniform deletion scheme, cuts the range of fitness into equal _levels_, and deletes a random
  member of the fullest. It goes with any selection.

Both keep unfit individuals alive, in case the way to the optimum leads through them (Figure 3). A problem where it
does is called _deceptive_. After a selection's name, -F means FUDS and -R means random deletion.

#floating(grid(
  columns: (1.5fr, 1fr),
  gutter: 1.5em,
  align: bottom,
  picture("fig01_selection_schemes", 1)[What one generation of selection does to a population. The rows are proportionate, truncation, tournament and random selection, and FUSS.],
  picture("fig02_fuss", 2)[Under FUSS, an individual's chance is the stretch of fitness that is nearest to it.],
))

#floating(picture("fig03_evolution", 3, width: 80%)[
  A population on three hills, under a tournament (top), under FUSS, and under a tournament with FUDS. Each row is the
  median run. This only illustrates the idea: FUDS's levels here span the fitness seen so far, which favours it, and
  even random selection crosses valleys as shallow as these. Numbered figures are our versions of the paper's, and keep its numbers; lettered ones are our own.
])

= Method

*The algorithm.* Each step selects a parent, with some probability crosses it with a second, mutates the child, and
deletes one individual. A _generation_ is as many steps as the population, of size P, has members. Unless we say
otherwise, a run ends after 40 generations without improvement, and FUDS has √P levels. We worked from the paper's
text and captions. We had neither its plots nor its Java code, so we test what it says, not what its curves show.
Our engine is written in Python and compiled by Numba. Tests check it against a slow, plain version, against closed
forms and against exact solvers.

*Claims.* We turned each testable statement into a rule, which names an effect and the range that the statement
allows. A claim is _main_ if it stands in the paper's abstract, a caption or its conclusions. A claim may span several
_settings_, such as each size of population. A setting holds if the 99 % interval of its effect lies inside the
range, and fails if it lies outside; a failure must also survive Bonferroni's correction for the number of settings.
Schemes meet the same instances and are compared in pairs. An open comparison gets twice as many runs, at most four
times, so all looks together risk at most 5 %. "Equal" means within 5 % of a tour's length, 0.5 % of a cover's
cost, 2 clauses or 5 bits, and these margins were fixed before any run. We take "a little worse" as at most 8 clauses,
a limit that we set after seeing the losses. Figures show 95 % intervals, mostly from the runs that all schemes have,
so their numbers can differ a little from a verdict's.

#table(
  columns: (2.4cm, 1fr, auto, auto),
  table.header("Verdict", "Meaning", "Main claims", "Others"),
  ..run
    .meanings
    .pairs()
    .map(((verdict, meaning)) => {
      let count(rows) = rows.filter(row => row.verdict == verdict).len()
      (badge(verdict), meaning, [#count(main)], [#(count(of-paper) - count(main))])
    })
    .flatten(),
)

*Readings.* The paper leaves some details open. A _reading_ takes one option for each. Figures and verdicts are
those of the _primary_ reading, in bold below. We then judge the claims again under every combination, mostly at one
population and with fewer runs. Options in brackets contradict the text: we run them, but do not count them. The theory
has a few choices of its own, which the tables name where they turn a verdict. FUDS's _bounds_ are the ends of its
levels: from a typical random solution or a given number of clauses up to the best possible, or over all possible
values, over those seen so far, or over the present population's. _Stall 40_ ends a run after 40 generations without
improvement. A _schedule_ raises the flips from one to ten early in a run.

#block(breakable: false, table(
  columns: (auto, auto, 1fr),
  table.header("Experiment", "What is left open", "Options"),
  ..(choices("Tours", "06") + choices("Set covering", "07") + choices("MAX-SAT", "08")).flatten(),
))

= The paper's results, regenerated

== The schemes and their theory

The paper's deceptive problem asks for a point in the unit square. Each coordinate has a narrow strip of width δ,
which the theory calls Δ. Hitting one strip lowers the fitness, and hitting both is the optimum. The paper derives how
the time to the optimum grows as the strips narrow, and then runs it (Figure 6). For rugged problems in general it
gives rules of thumb for the time on a _fitness tree_, whose nodes, or _species_, are connected regions of equal fitness (Figures 4 and
5). It never runs the tree; we did.

#picture("fig04_fitness_tree_2d", 4, width: 58%)[A landscape in two dimensions, and its fitness tree. The path to the optimum is red.]
#picture("fig05_fitness_tree_1d", 5, width: 58%)[The same in one dimension.]
#picture("fig06_deceptive_scaling", 6, width: 74%)[
  Time to the optimum of the deceptive problem, at population 1000. RAND selects at random. Thin lines are exact solutions.
]
#verdicts(main-in("01", "02", "03", "04", "05"))

== The travelling salesman

The travelling salesman problem (TSP) asks for the shortest tour through 20 cities, whose distances are drawn
uniformly from 0 to 1. Crossover is partially mapped, and mutation swaps two cities. Each run has its own instance.
The optimum in the figures is the mean of exact solutions.

#picture("fig07_tsp_convergence", 7, width: 82%)[The shortest tour so far, at population 1000.]
#verdicts(main-in("06"))
#picture("fig08_tsp_tournament_size", 8, width: 88%)[
  Final tour length against tournament size. FUSS has no size, so it is a band. An arrow gives a value that lies off the axis.
]

== Set covering

Here we seek the cheapest set of columns that covers every row of a table: scp42 from OR-Library [2], with 200 rows
and 1000 columns. The paper takes its operators from Beasley and Chu [3]. It does not say how many columns a mutation
flips, how a child is repaired, or whether needless columns are pruned. We scored twelve readings on what it says of
plain tournaments, in which FUSS and FUDS play no part. Four tied, and the primary is the one closest to Beasley and Chu. That is a fit, not a discovery:
the candidates came from a search with all of the paper's results in view. Figure A shows what the choice does to the
paper's strongest claim, as a specification curve [4].

#picture("fig09_set_covering", 9, width: 88%)[Final cost of a cover against tournament size, under the primary reading.]
#picture("readings_C1", "A", width: 80%)[
  FUDS's saving in cost over random deletion under each reading, at population 250, for the selection that gains least. The verdict below also covers larger populations.
]
#verdicts(main-in("07"))

== MAX-SAT

The task is to satisfy most clauses of a formula. The 100 formulas of SATLIB's uf150-645 [5] each have 150 variables
and 645 clauses. Crossover is uniform, and mutation flips one variable. The paper also sketches two remedies for its
schemes' trouble here: another scale of fitness, and a _scale-independent_ deletion that keeps more of the fit.

#picture("fig10_max_sat", 10, width: 80%)[Satisfied clauses against tournament size. The paper plots populations of 500 and 5000.]
#verdicts(main-in("08"))

== Diversity

To explain its results on MAX-SAT, the paper looks inside a population of 1000. _Diversity_ is the mean number of
bits in which two individuals differ, and the _fit_ are those within 20 clauses of the best. We chose FUDS's lower
bound to match the paper's description of Figure 11.

#picture("fig11_final_populations", 11, width: 82%)[The population at the end of a run, averaged over the formulas.]
#picture("fig12_diversity", 12, width: 82%)[Diversity of all (top) and of the fit (bottom), against the best fitness so far.]
#verdicts(main-in("09"))

= Where we differ, and why

These claims, main or not, fail wholly or in part. We had no code to compare with, so each cause is our own account.

#for each in run.differences { par(passage(each)) }

= Why it works

The paper's only baseline deletes at random, so it can lose its best individuals and can fill up with copies. FUDS
does three things at once: it spares the fit, it thins copies, and it keeps the unfit alive. The paper itself suggests
that sparing the fit is what helps weak selection. We wrote down what each explanation predicts, and then ran deletions
that do one of these things alone (Figure B). We added _crowding_, in which a child competes with the most similar of
20 others [6]; the paper names crowding as the direct alternative, but does not run it. A prototype of ours had
already shown the pattern on tours, so we repeated the test at equal evaluations and on other instances. These
statements are ours, and count in no verdict on the paper. W19 and W21 were written after seeing Figure B; W23 tests
them on new instances.

#picture("extra_why_ablation", "B", width: 88%)[
  Eight deletions on the four problems, at population 250 (100 on the deceptive problem). FUDS is shaded.
]
#verdicts(("W1", "W3", "W5", "W19", "W21", "W23").filter(id => id in claims).map(id => claims.at(id)), says: "We say")

= Limits

- The readings are the ones that we thought of. The authors' program may differ from all of them.
- Turning prose into rules takes judgement, and we set some rules after seeing results. The project's
  `docs/choices.md` lists them, and says which verdicts move under another seed.
- Readings are compared on fewer runs and settings than the verdicts, so many are inconclusive.
- We use the paper's problems and simple operators, and count evaluations, not time. Nothing here says how the schemes
  compare with specialised solvers.

= Questions that only the authors can answer

We have not contacted the authors. These answers would settle most of what is open above.

+ Which bounds and how many levels did FUDS have in each experiment?
+ On set covering, how many columns did a mutation flip, how were children repaired, and were they pruned or
  duplicates rejected? Which tournament sizes and costs does Figure 9 span?
+ Were the tours closed and the distances symmetric? What were the population and the stop rule with 100 cities?
+ When did the runs of Figures 10 and 12 stop, and what curve did scale-independent deletion aim at?
+ Which widths does Figure 6 span, and could a tournament draw the same individual twice?
+ On which problem did FUDS beat deleting one of the closest pair?

#heading(numbering: none)[References]
#set text(size: 8.5pt)
#set enum(numbering: "[1]")
+ M. Hutter and S. Legg. Fitness uniform optimization. _IEEE Transactions on Evolutionary Computation_ 10(5), 568–589, 2006.
  #link("https://doi.org/10.1109/TEVC.2005.863127")[doi:10.1109/TEVC.2005.863127]
+ J. E. Beasley. OR-Library. #link("https://people.brunel.ac.uk/~mastjjb/jeb/orlib/files/")
+ J. E. Beasley and P. C. Chu. A genetic algorithm for the set covering problem. _European Journal of Operational Research_ 94, 392–404, 1996.
+ U. Simonsohn, J. P. Simmons and L. D. Nelson. Specification curve analysis. _Nature Human Behaviour_ 4, 2020.
  #link("https://doi.org/10.1038/s41562-020-0912-z")[doi:10.1038/s41562-020-0912-z]
+ H. H. Hoos and T. Stützle. SATLIB. #link("https://www.cs.ubc.ca/~hoos/SATLIB/")
+ G. R. Harik. Finding multimodal solutions using restricted tournament selection. _International Conference on Genetic Algorithms_, 24–31, 1995.

We know [3], [4] and [6] through descriptions and implementations, not their full texts.
