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
#show raw: set text(size: 8pt)
#set table(stroke: (_, y) => (bottom: (if y == 0 { 0.6pt } else { 0.2pt + gray })), inset: (x: 3pt, y: 2.8pt), align: left + top)
#show table: set text(size: 8.3pt)
#show table: set par(justify: false, leading: 0.45em)
#show table.cell.where(y: 0): strong

// The paper's figures keep its numbers, and our own have letters.
#let picture(name, label, caption, width: 100%) = block(breakable: false, width: 100%)[
  #align(center, image("/figures/" + name + ".pdf", width: width, alt: run.alts.at(name)))
  #v(-0.4em)
  #text(size: 8.5pt)[*Figure #label.* #caption]
]
#let floating(body) = place(auto, float: true, clearance: 1em, body)
#let badge(verdict) = {
  let (fill, ink) = run.colours.at(verdict)
  let ink = if ink == "white" { white } else { black }
  box(fill: rgb(fill), inset: (x: 2pt), outset: (y: 1.8pt), radius: 1.5pt, text(fill: ink, verdict))
}
#let passage(told) = [*#told.title* #told.text#if told.claims != () [ (#told.claims.map(row => row.id).join(", "))]]
#let main = run.claims.filter(row => row.main != "" and not row.ours)
#let of-paper = run.claims.filter(row => not row.ours)

#picture("fig08_tsp_tournament_size", 8)[]
