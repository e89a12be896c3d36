import { environment } from '#host';

/** The styles in which Intl names a zone. */
export type NameStyle = 'short' | 'long' | 'shortGeneric' | 'longGeneric';

/** Each of these abbreviates only the zones near it, and those as Java does. */
const LOCALES = ['en-US', 'en-GB', 'en-AU'];

/** Java's abbreviations for the rest, each with its offset in hours, and the last words of the zones that use it. */
const ABBREVIATIONS = `
  ACT-5 Eirunepe Rio_Branco AFT+4.5 Kabul ALMT+5 Almaty AMT+4 Yerevan AMT-4 Boa_Vista Campo_Grande Cuiaba Manaus
  Porto_Velho ANAT+12 Anadyr AQTT+5 Aqtau Aqtobe ART-3 Buenos_Aires Catamarca ComodRivadavia Cordoba Jujuy La_Rioja
  Mendoza Rio_Gallegos Salta San_Juan San_Luis Tucuman Ushuaia AST+3 Aden Baghdad Bahrain Kuwait Qatar Riyadh AZOST+0
  Azores AZOT-1 Azores AZT+4 Baku BDT+6 Dhaka BNT+8 Brunei BOT-4 La_Paz BRT-3 Araguaina Bahia Belem Fortaleza Maceio
  Recife Santarem Sao_Paulo BST+1 Guernsey Isle_of_Man Jersey BST+11 Bougainville BTT+6 Thimphu CAT+2 Blantyre
  Bujumbura Gaborone Harare Juba Khartoum Kigali Lubumbashi Lusaka Maputo CCT+6.5 Cocos CDT-4 Havana CEST+2 Troll
  CHADT+13.75 Chatham CHAST+12.75 Chatham CHUT+10 Chuuk Truk CKT-10 Rarotonga CLST-3 Santiago CLT-3 Palmer CLT-4
  Santiago COT-5 Bogota CST+8 Macau Shanghai Taipei CST-5 Havana CVT-1 Cape_Verde CXT+7 Christmas ChST+10 Guam Saipan
  DAVT+7 Davis DDUT+10 DumontDUrville EASST-5 Easter EAST-6 Easter EAT+3 Addis_Ababa Asmara Asmera Dar_es_Salaam
  Djibouti Kampala Mogadishu Nairobi Antananarivo Comoro Mayotte ECT-5 Guayaquil EET+3 Amman Damascus EGST-1
  Scoresbysund EGT-2 Scoresbysund FJT+12 Fiji FKT-3 Stanley FNT-2 Noronha GALT-6 Galapagos GAMT-9 Gambier GET+4
  Tbilisi GFT-3 Cayenne GILT+12 Tarawa GST-2 South_Georgia GYT-4 Guyana HKT+8 Hong_Kong HOVT+7 Hovd ICT+7 Bangkok
  Ho_Chi_Minh Phnom_Penh Saigon Vientiane IDT+3 Jerusalem IOT+6 Chagos IRKT+8 Irkutsk IRST+3.5 Tehran IST+1 Dublin
  IST+2 Jerusalem IST+5.5 Calcutta Colombo Kolkata JST+9 Tokyo KGT+6 Bishkek KOST+11 Kosrae KRAT+7 Krasnoyarsk
  Novokuznetsk KST+9 Pyongyang Seoul LINT+14 Kiritimati MAGT+11 Magadan MART-9.5 Marquesas MAWT+5 Mawson MHT+12
  Kwajalein Majuro MMT+6.5 Rangoon Yangon MSK+3 Kirov Minsk Moscow Simferopol Volgograd MST-7 Dawson Hermosillo
  Mazatlan Whitehorse MUT+4 Mauritius MVT+5 Maldives MYT+8 Kuala_Lumpur Kuching NCT+11 Noumea NDT-2.5 St_Johns NFST+12
  Norfolk NFT+11 Norfolk NOVT+7 Novosibirsk NPT+5.75 Kathmandu Katmandu NRT+12 Nauru NST-3.5 St_Johns NUT-11 Niue
  OMST+6 Omsk ORAT+5 Oral PET-5 Lima PETT+12 Kamchatka PGT+10 Port_Moresby PHOT+13 Enderbury PKT+5 Karachi PMDT-2
  Miquelon PMST-3 Miquelon PONT+11 Pohnpei Ponape PST+8 Manila PST-8 Pitcairn PWT+9 Palau PYT-3 Asuncion QOST+5
  Qostanay QYZT+5 Qyzylorda RET+4 Reunion ROTT-3 Rothera SAKT+11 Sakhalin SAMT+4 Samara SAST+2 Johannesburg Maseru
  Mbabane SBT+11 Guadalcanal SCT+4 Mahe SGT+8 Singapore SRET+11 Srednekolymsk SRT-3 Paramaribo SST-11 Midway Pago_Pago
  SYOT+3 Syowa TAHT-10 Tahiti TFT+5 Kerguelen TJT+5 Dushanbe TKT+13 Fakaofo TLT+9 Dili TMT+5 Ashgabat TOT+13 Tongatapu
  TRT+3 Istanbul TVT+12 Funafuti ULAT+8 Ulaanbaatar UYT-3 Montevideo UZT+5 Samarkand Tashkent VET-4 Caracas VLAT+10
  Ust-Nera Vladivostok VOST+5 Vostok VUT+11 Efate WAKT+12 Wake WAT+1 Bangui Brazzaville Douala Kinshasa Lagos
  Libreville Luanda Malabo Ndjamena Niamey Porto-Novo WAT+2 Windhoek WEST+1 Casablanca El_Aaiun WFT+12 Wallis WGST-1
  Godthab Nuuk WGT-2 Godthab Nuuk WIB+7 Jakarta Pontianak WIT+9 Jayapura WITA+8 Makassar WSST+13 Apia XJT+6 Urumqi
  YAKT+9 Chita Khandyga Yakutsk YEKT+5 Yekaterinburg`;

const names = new Map<string, string | undefined>();

/** The name of a zone at a time when it has this offset. Undefined if no abbreviation is known. */
export function zoneName(
  timeZone: string | undefined,
  time: number,
  offset: number,
  style: NameStyle,
): string | undefined {
  const key = `${timeZone ?? environment('TZ')} ${style} ${Math.floor(time / 900_000)}`;
  if (names.has(key)) return names.get(key);
  if (names.size > 100) names.clear();
  const nameIn = (locale: string): string =>
    new Intl.DateTimeFormat(locale, { timeZone, timeZoneName: style })
      .formatToParts(time)
      .find(({ type }) => type === 'timeZoneName')!.value;
  const name = style.startsWith('long')
    ? nameIn('en-US')
    : (listed(timeZone, offset) ?? LOCALES.map(nameIn).find((each) => /^[A-Z]+$/.test(each)));
  return names.set(key, name).get(key);
}

/** A zone that has moved to another offset no longer has its name. */
function listed(timeZone: string | undefined, offset: number): string | undefined {
  const place = new Intl.DateTimeFormat('en-US', { timeZone }).resolvedOptions().timeZone?.split('/').at(-1);
  let entry: RegExpExecArray | undefined;
  for (const word of ABBREVIATIONS.trim().split(/\s+/)) {
    entry = /^(\w+)([+-][\d.]+)$/.exec(word) ?? entry;
    if (word === place && Number(entry![2]) * 3_600_000 === offset) return entry![1];
  }
  return undefined;
}
