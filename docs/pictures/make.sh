#!/bin/sh
# Draws the manual's pictures anew. It needs maxrwa with NSFNET, pdfLaTeX with IEEEtran, and pdftoppm.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

maxrwa bench nobel-germany sun norway -w 10,20 --seeds 3 --time-limit 1 --study table.sqlite \
    --method ms-rpt --method ms-lpt --method brkga --method ksp-ff --method local-search
maxrwa report table.sqlite --span column --caption 'Deviation from the optimum' --out table.tex
cat > page.tex <<'END'
\documentclass[journal]{IEEEtran}
\usepackage{booktabs}
\begin{document}
\pagestyle{empty}\input{table}\null
\end{document}
END
pdflatex -halt-on-error page.tex >/dev/null
pdftoppm -r 200 -x 110 -y 140 -W 750 -H 585 -png -singlefile page.pdf "$here/table"

maxrwa bench NSFNET -w 320 --traffic uniform --requests 100:140:20 --traffic-seed 0:4 \
    --rates 100,200,400 --value-column Gb/s --modulations standard --guard 1 --bidirectional \
    --method "$here"/../../examples/flex_first_fit.py:first_fit,label=Ours \
    --method ksp-ff,by=km,label=KSP-FF --method ff-ksp,by=km,label=FF-KSP --study load.sqlite
maxrwa report load.sqlite --table load --figures figures
cp figures/load.png "$here"

cp "$here"/../../examples/germany/*.csv .
maxrwa export links.csv --sites sites.csv --demands demands.csv --unit 100 --bidirectional \
    --reach 800 --out net.json
maxrwa solve net.json -w 6 --out 2027.xlsx
maxrwa plot net.json 2027.xlsx --out "$here/map.png" --figure-size 4.5x5.5

maxrwa export links.csv --sites sites.csv --demands services.csv --bidirectional \
    --modulations modulations.csv --guard 1 --value-column Gb/s --out flex.json
maxrwa solve flex.json -w 48 --out plan.xlsx
maxrwa plot flex.json plan.xlsx --out "$here/spectrum.png" --figure-size 4.5x6
