// How the article looks, and how it receives its numbers.

#let facts = json(bytes(sys.inputs.facts))

// Text with Markdown's code marks, as the chapters write it. It is never evaluated.
#let marked(text) = for (k, part) in text.split("`").enumerate() {
  if calc.odd(k) { raw(part) } else { part }
}

#let picture(name, caption, width: 100%, placement: auto) = figure(
  image("/outputs/figures/" + name + ".svg", width: width),
  caption: caption,
  placement: placement,
)

// A table with rules above, below and under its headings.
#let ruled(headings, rows, ..options) = table(
  columns: headings.len(),
  stroke: none,
  ..(inset: (x: 4pt, y: 2.4pt)) + options.named(),
  table.hline(stroke: 0.7pt),
  table.header(..headings.map(strong), table.hline(stroke: 0.4pt)),
  ..rows.flatten().map(marked),
  table.hline(stroke: 0.7pt),
)

#let statement(name, body) = block(inset: (x: 1.2em), breakable: false)[*#name.* #body]

#let article(title, subtitle, abstract, body) = {
  set document(title: title, date: none)
  set page(paper: "a4", margin: (x: 2.3cm, y: 2.2cm), numbering: "1")
  set text(font: "Libertinus Serif", size: 10.5pt, lang: "en", region: "GB")
  set par(justify: true)
  set heading(numbering: "1.1")
  // The paper's tables are cited by their numbers, so ours have letters.
  show figure.where(kind: table): set figure(numbering: "A")
  show figure.where(kind: table): set figure.caption(position: top)
  show figure.caption: set text(size: 9.5pt)
  show figure.caption: set align(left)
  show table: set text(size: 9pt)
  show table: set par(justify: false)
  show heading: set block(above: 1.3em, below: 0.7em)
  show heading.where(level: 1): set text(size: 12.5pt)
  show heading.where(level: 2): set text(size: 11pt)
  show link: set text(fill: rgb("#01497c"))

  align(center, text(size: 17pt, weight: "bold", title))
  align(center, subtitle)
  block(inset: (x: 1.5cm, y: 0.6em), text(size: 10pt)[*Abstract.* #abstract])
  body
}
