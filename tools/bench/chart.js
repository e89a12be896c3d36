const [LEFT, WIDTH, ROW, TOP] = [380, 300, 28, 56];

/** An SVG with one bar for each race: Millrace's speed as a multiple of pino's. */
export function chart(races) {
  const scale = WIDTH / Math.max(...races.map(({ lead }) => lead), 1);
  const bottom = TOP + races.length * ROW;
  const bars = races.map(({ title, lead }, index) => {
    const [y, length] = [TOP + index * ROW, Math.round(lead * scale)];
    return `<text x="${LEFT - 10}" y="${y + 17}" text-anchor="end">${title.replaceAll('`', '')}</text>
<rect x="${LEFT}" y="${y + 3}" width="${length}" height="20" fill="${lead < 1 ? '#c2571a' : '#3d7fc4'}"/>
<text x="${LEFT + Math.max(length, Math.round(scale)) + 6}" y="${y + 17}">${lead.toFixed(1)}×</text>`;
  });
  const pino = LEFT + Math.round(scale);
  return `<svg xmlns="http://www.w3.org/2000/svg" width="730" height="${bottom + 14}" font-family="sans-serif" font-size="13" fill="#222">
<rect width="100%" height="100%" fill="#fff"/>
<text x="14" y="24" font-size="15" font-weight="bold">Speed, as a multiple of pino's, on Node ${process.versions.node}</text>
${bars.join('\n')}
<path d="M${pino} ${TOP - 4}V${bottom + 4}" stroke="#222" stroke-dasharray="3"/>
<text x="${pino}" y="${TOP - 9}" text-anchor="middle">pino</text>
</svg>
`;
}
