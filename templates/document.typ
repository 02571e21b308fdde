// Sets the document that ora_kg/document/pdf.py describes in JSON. Strings from there are never markup.

#let data = json(bytes(sys.inputs.document))
#let (grey, rule, red, navy) = (rgb("#555b63"), rgb("#a9aeb5"), rgb("#b3261e"), rgb("#17365d"))

#set document(title: data.title, author: data.operator, date: none)
// This font is part of Typst, so a page breaks in the same place on every computer.
#set text(font: "Libertinus Serif", size: 11pt, lang: "en", ligatures: false)
#set par(leading: 0.55em, spacing: 0.9em)
#show heading: set text(fill: navy)
#show heading.where(level: 1): set text(size: 16pt)
#show heading.where(level: 1): set block(above: 20pt, below: 10pt)
#show heading.where(level: 2): set text(size: 12pt)
#show heading.where(level: 2): set block(above: 14pt, below: 7pt)
#show outline.entry.where(level: 1): set block(above: 11pt)

#let margin-line(start, end) = {
  set text(size: 8.5pt, fill: grey)
  grid(columns: (1fr, auto), column-gutter: 12pt, start, end)
}

#set page(
  width: data.paper.at(0) * 1pt,
  height: data.paper.at(1) * 1pt,
  margin: (x: data.margins.at(0) * 1pt, y: data.margins.at(2) * 1pt),
  header: margin-line(data.header, text(fill: red, weight: "bold", size: 10pt, data.draft)),
  footer: margin-line(data.footer, context [Page #counter(page).display("1 of 1", both: true)]),
  foreground: if data.draft != "" {
    rotate(-30deg, text(size: 110pt, weight: "bold", fill: red.transparentize(92%), "DRAFT"))
  },
)

#let line-of(line) = {
  let words = line.parts.map(text).join(h(0pt))
  if line.style == "strong" { strong(words) } else if line.style == "quiet" { text(fill: grey, words) } else { words }
}

#let cell-of(cell, is-long, height) = table.cell(
  fill: if cell.fill != none { rgb(cell.fill) },
  breakable: is-long,
  inset: (x: 4pt, top: 4pt, bottom: 4.5pt + calc.max(height - 18, 0) * 1pt),
  cell.lines.map(line => par(line-of(line))).join(),
)

#let table-of(own) = {
  set text(size: 9pt)
  set par(leading: 0.42em, spacing: 0.62em)
  let header = if own.header == none { () } else {
    (table.header(..own.header.map(cell => cell-of(cell + (fill: "#e9edf2"), false, 0))),)
  }
  block(
    breakable: not own.is_small,
    table(
      columns: own.widths.map(width => width * 1pt),
      stroke: 0.5pt + rule,
      ..header,
      ..own.rows.map(row => row.cells.map(cell => cell-of(cell, row.is_long, own.row_height))).flatten(),
    ),
  )
}

#let block-of(own) = {
  if own.kind == "text" {
    if own.style == "lead" { block(sticky: true, line-of(own)) } else { par(line-of(own)) }
  } else if own.kind == "heading" {
    heading(level: 2, outlined: own.is_listed, bookmarked: true, own.text)
  } else if own.kind == "callout" {
    let (edge, ground) = own.colours.map(rgb)
    block(width: 100%, fill: ground, stroke: (left: 4pt + edge), inset: (left: 14pt, rest: 10pt), {
      par(text(size: 13pt, line-of(own.lines.first())))
      own.lines.slice(1).map(line => par(line-of(line))).join()
    })
  } else if own.kind == "figure" {
    block(spacing: 18pt, image(bytes(own.svg), format: "svg", width: own.width * 1pt, alt: own.title))
  } else {
    // The time that Typst takes grows with the square of a table's length.
    let parts = if own.rows == () { ((),) } else { own.rows.chunks(data.most_rows) }
    parts.map(rows => table-of(own + (rows: rows))).join(pagebreak(weak: true))
  }
}

#if data.cover != none {
  v(22%)
  block(below: 22pt, text(size: 26pt, weight: "bold", fill: navy, data.title))
  par(text(size: 16pt, data.operator))
  v(14%)
  data.cover.map(block-of).join()
  pagebreak(weak: true)
}

#if data.has_contents {
  outline(title: "Contents", depth: 2)
  pagebreak(weak: true)
}

// Sections that follow each other on the same kind of page share their pages.
#let runs = ()
#for section in data.sections {
  if runs.len() > 0 and runs.last().last().is_wide == section.is_wide { runs.last().push(section) } else { runs.push((section,)) }
}

#for run in runs {
  let is-wide = run.first().is_wide
  set page(flipped: is-wide, margin: (x: data.margins.at(if is-wide { 1 } else { 0 }) * 1pt))
  for section in run {
    if section.starts_page { pagebreak(weak: true) }
    heading(level: 1, section.title)
    section.blocks.map(block-of).join()
  }
}
