/**
 * The words that creak knows in other programs' files. To add a language or a machine's word, edit this file alone.
 *
 * Terms stand apart by commas, and match anywhere in a name, whatever its case and accents. `<` and `>` tie one to
 * the start and the end of a word, and `^` and `$` to those of the whole name. A term may look ahead or
 * behind, as a regular expression does.
 */

export type Sense =
  | "time"
  | "date"
  /** The parts of a date, each in a column of its own. These match the whole name. */
  | "year"
  | "month"
  | "day"
  | "dayOfYear"
  | "hour"
  | "minute"
  | "second"
  | "force"
  | "stress"
  /** A load or a deformation only with a fitting unit, as "Spannung" is a voltage too. */
  | "withUnit"
  | "displacement"
  | "strain"
  | "acceleration"
  | "mass"
  | "cycle"
  | "halfCycle"
  /** What the machine was told to do, and not what it did. */
  | "command"
  | "machineSide"
  | "specimenSide"
  | "middle"
  | "absolute"
  | "total"
  | "peak"
  /** A cycle's upper or lower value, but as often a gauge's place. It counts only where each row is a cycle. */
  | "bound"
  /** What a count may be in. */
  | "thousand"
  | "tenThousand"
  | "million"
  | "weather"
  | "specimen"
  /** A specimen's test, or as well a stage of one. */
  | "trial"
  /** What may follow "specimen" in the label of its name. */
  | "identity"
  /** A part of one test. */
  | "stage"
  /** An input's name that says nothing of what is wired to it. */
  | "input";

export interface Language extends Partial<Record<Sense, string>> {
  /** How each month's name begins. */
  months?: string;
  /** Spellings of creak's units, in any case. */
  units?: Record<string, string>;
  /** Those whose case matters, as it does in mN. */
  casedUnits?: Record<string, string>;
}

const symbols: Language = {
  time: "^t>, ^x_value",
  force: "^f$, ^p$, ^fx$, ^fy$, ^fz$, ^fh$, ^fv$",
  stress: "<sigma, σ, <τ>",
  displacement: "^u$, ^ux$, ^uy$, ^uz$, ^δ$, ^δl$, ^dl$, ^delta$, ^delta l$",
  strain: "<eps, ε, <γ>, ^e true, ^e eng",
  units: {
    s: "s",
    ms: "ms",
    min: "min",
    h: "h",
    N: "n",
    kN: "kn, k n",
    kgf: "kgf, kp",
    lbf: "lbf",
    kg: "kg",
    m: "m",
    cm: "cm",
    mm: "mm",
    "mm/mm": "mm/mm",
    in: "in",
    MPa: "mpa",
    kPa: "kpa",
    rad: "rad",
    V: "v",
    "°C": "°c, ° c, ˚c, ˚ c, ºc, º c, degc, deg c",
    "°F": "°f, ° f, ˚f, ˚ f, ºf, º f, degf, deg f",
    microstrain:
      "μ, u, με, μe, uε, ue, μst, ust, μstrain, ustrain, μm/m, um/m, 10^-6, 10-6, ×10^-6, ×10-6, x10^-6, x10-6",
  },
};

const english: Language = {
  time: "time, elapsed, millis, epoch, ^sec$, ^seconds$, ^day$, ^days$, ^hours$, ^minutes$",
  date: "<date>, datetime, timestamp, time stamp, datenum, serial day, serial time, <mjd>, julian",
  year: "year, yr, yyyy, decimal year",
  month: "month, mon, mo",
  day: "day, dd",
  dayOfYear: "doy, day of year, julian day",
  hour: "hour, hr, hh",
  minute: "minute, min",
  second: "second, sec, ss",
  force: "force, load, thrust, weight",
  stress: "stress",
  withUnit: "moment, torque, rotation",
  displacement:
    "displ, <disp>, deflect, extension, elongation, position, stroke, travel, crosshead, lvdt, slip, drift, deformation, distance, extensometer",
  strain: "strain, elongation",
  mass: "<mass",
  acceleration: "accel, <acc>, <accx>, <accy>, <accz>, <ax>, <ay>, <az>, vibration, <vib>",
  middle: "<mid>, midspan, midpoint, <middle>, <centre>, <center>",
  cycle: "cycle",
  halfCycle: "segment, half cycle, half-cycle, halfcycle, reversal",
  command: "command, cmd, label, setpoint, set point, target, error, <rate>",
  machineSide: "crosshead, stroke, position, actuator, piston, <ram>",
  specimenSide: "extensom, lvdt, deflect, <slip, clip gauge, standard travel",
  absolute: "absolut, <abs>",
  total: "total, running",
  peak: "maximum>, minimum>, max>, min>, peak, valley, upper, lower",
  weather: "<rain, precip, snow, water level",
  bound: "<maximal, <minimal",
  thousand: "thousand",
  million: "million",
  specimen: "specimen, <sample>, coupon, test piece, <spec>",
  trial: "<test>, <run>, <trial>, experiment, <file>, <id>, <name>",
  identity: "name, <id>, <no>, number, label, identifier, included",
  stage: "block, <step, segment, phase, stage, <part>, sequence",
  input:
    "ch, chan, channel, col, column, input, in, ai, adc, analog, sensor, signal, value, untitled, voltage, data",
  months: "jan, feb, mar, apr, may, jun, jul, aug, sep, oct, nov, dec",
  units: {
    s: "sec, secs, second, seconds",
    ms: "msec, millis, millisecond, milliseconds",
    min: "mins, minute, minutes",
    h: "hr, hrs, hour, hours",
    d: "day, days",
    N: "newton, newtons",
    kN: "kilonewton, kilonewtons",
    lb: "pound, pounds",
    m: "meter, meters, metre, metres",
    mm: "millimeter, millimeters, millimetre, millimetres",
    µm: "micron, microns, micrometer, micrometers, micrometre, micrometres",
    in: "inch, inches",
    mil: "mil, mils, thou",
    V: "volt, volts",
    // Only as a whole: "MV" may be a measured value, and "v/v" is a share by volume.
    "mV/V": "mv/v, mv / v",
    "µV/V": "uv/v, uv / v, \u03bcv/v, \u03bcv / v",
    "°C": "celsius",
    strain: "strain",
    microstrain: "microstrain, microstrains",
    count: "cycle, cycles, segment, segments",
  },
};

const german: Language = {
  time: "zeit, dauer",
  date: "datum, zeitstempel",
  year: "jahr",
  month: "monat",
  day: "tag",
  hour: "stunde",
  second: "sekunde",
  force: "kraft, <last>, belastung, oberlast, unterlast",
  withUnit: "spannung, drehung",
  displacement: "weg, verschieb, durchbieg, verform, verlängerung, längenänderung, <hub>",
  strain: "dehnung, <dms, stauchung",
  mass: "gewicht",
  acceleration: "beschleunig, schwingung",
  middle: "mitte>",
  cycle: "zykl, lastwechsel, lastspiel, schwingspiel",
  halfCycle: "halbzykl",
  command: "soll, befehl",
  machineSide: "traverse, kolben, zylinder, maschinen, <hub>",
  specimenSide: "durchbieg, standardweg, wegaufnehmer",
  total: "gesamt, lauf",
  weather: "niederschlag, regen, schnee",
  // Fo and Fu, and their like, are the symbols for Oberlast and Unterlast.
  bound:
    "<ober(?=last|kraft|spannung|weg|dehnung), <unter(?=last|kraft|spannung|weg|dehnung), <obere, <untere, (?<=^[fsσε] ?)[ou]>",
  thousand: "tausend, <tsd>",
  million: "<mio>",
  specimen: "<proben, <probe, prüfkörper, prüfling",
  trial: "versuch, prüfung",
  identity: "bezeichnung, nummer, <nr>, kennung",
  stage: "schritt, stufe, <teil>",
  input: "kanal, spalte, wert",
  months: "jan, feb, mär mrz, apr, mai, jun, jul, aug, sep, okt, nov, dez",
  units: {
    s: "sek, sekunde, sekunden",
    min: "minuten",
    h: "std, stunden",
    d: "tage",
    count: "zyklen, segmente",
  },
};

const french: Language = {
  time: "<temps, durée, <heure",
  date: "horodat",
  year: "année",
  month: "mois",
  day: "jour",
  hour: "heure",
  second: "seconde",
  force: "<charge>, <effort",
  stress: "contrainte",
  withUnit: "couple",
  displacement: "déplacement, <course>, flèche, allongement, traverse, glissement",
  strain: "déformation, allongement",
  command: "consigne",
  machineSide: "traverse, vérin",
  specimenSide: "flèche, course standard",
  middle: "milieu, mi-portée",
  absolute: "absolu",
  peak: "maxi>, mini>, crête",
  weather: "pluie, neige",
  bound: "supérieur, inférieur, <haute>, <basse>",
  thousand: "millier",
  specimen: "éprouvette, échantillon",
  trial: "essai",
  identity: "<nom>, numéro, référence, <de>, <l>",
  stage: "étape, palier, <bloc>, partie",
  input: "voie, canal, colonne, valeur",
  months: "janv, févr, mars, avr, mai, juin, juil, août, sept, oct, nov, déc",
  units: { s: "seconde, secondes", h: "heure, heures", d: "jour, jours" },
};

const spanish: Language = {
  time: "tiempo, <hora>",
  date: "fecha",
  year: "año",
  month: "mes",
  day: "día",
  hour: "hora",
  minute: "minuto",
  second: "segundo",
  force: "carga, fuerza",
  stress: "esfuerzo",
  withUnit: "tensión",
  displacement:
    "desplaz, deformación, alargamiento, flecha, deflexión, carrera, recorrido, posición, cruceta, actuador",
  strain: "deformación, alargamiento",
  acceleration: "aceler",
  middle: "<centro>",
  cycle: "ciclo",
  command: "consigna, comando",
  machineSide: "cruceta, actuador, carrera, posición, travesaño",
  specimenSide: "flecha, deflexión",
  peak: "máximo>, mínimo>, máxima>, mínima>, <pico>, <valle>",
  weather: "lluvia, nieve",
  bound: "superior, inferior",
  thousand: "<miles>",
  million: "millones",
  specimen: "probeta, muestra, espécimen",
  trial: "ensayo",
  identity: "nombre, etiqueta, <la>",
  stage: "<paso>, etapa, bloque, <fase>, <parte>",
  input: "columna, valor",
  months: "ene, feb, mar, abr, may, jun, jul, ago, sep, oct, nov, dic",
  units: {
    s: "seg, segundo, segundos",
    min: "minutos",
    h: "hora, horas",
    d: "día, días",
    count: "ciclo, ciclos",
  },
};

const portuguese: Language = {
  time: "<tempo>",
  date: "^data$, data hora, data/hora",
  force: "força",
  withUnit: "tensão",
  displacement: "desloc, deformação, alongamento, extensão, <curso>, posição, deflexão, travessa",
  strain: "deformação, alongamento, extensão",
  machineSide: "travessa, atuador, <curso>, posição",
  weather: "chuva",
  thousand: "milhares",
  million: "milhões",
  specimen: "corpo de prova, provete, amostra, <cp>",
  trial: "ensaio",
  identity: "nome, <do>, <da>",
  stage: "passo, bloco",
  input: "coluna",
  months: "jan, fev, mar, abr, mai, jun, jul, ago, set, out, nov, dez",
};

const italian: Language = {
  time: "<ora>, durata",
  date: "data ora, data/ora",
  year: "anno",
  month: "mese",
  day: "giorno",
  hour: "ora",
  second: "secondo",
  force: "forza, carico",
  stress: "sforzo",
  withUnit: "tensione, coppia",
  displacement:
    "spostamento, deformazione, allungamento, <corsa>, freccia, posizione, abbassamento, traversa",
  strain: "deformazione, allungamento",
  middle: "mezzeria",
  cycle: "<cicli",
  machineSide: "traversa, <corsa>, posizione, attuatore",
  specimenSide: "estensim, freccia",
  absolute: "assolut",
  peak: "massimo>, massima>, picco",
  weather: "pioggia, <neve>",
  thousand: "migliaia",
  million: "milion",
  specimen: "provino, campione",
  trial: "<prova>",
  identity: "<del>",
  stage: "blocco",
  input: "canale, colonna, valore",
  months: "gen, feb, mar, apr, mag, giu, lug, ago, set, ott, nov, dic",
  units: { s: "secondi", min: "minuti", h: "ore", d: "giorni", count: "cicli" },
};

const polish: Language = {
  time: "<czas, godzina",
  year: "rok",
  month: "miesiąc",
  day: "dzień",
  hour: "godzina",
  minute: "minuta",
  second: "sekunda",
  force: "<siła, obciążenie",
  stress: "naprężenie",
  displacement: "przemieszcz, ugięcie, wydłużenie, <droga>, położenie, trawers, odkształcenie",
  strain: "odkształcenie, wydłużenie",
  acceleration: "przyspiesz",
  middle: "<środ",
  cycle: "cykl",
  command: "zadan",
  machineSide: "trawers, położenie, <tłok",
  specimenSide: "ekstensom, ugięcie",
  absolute: "bezwzględn",
  total: "całkowit",
  peak: "maks>",
  weather: "<opad, śnieg",
  bound: "<górn, <doln, <maksymal",
  thousand: "<tys>",
  million: "<mln>",
  specimen: "próbka, próbki",
  trial: "badanie, <próba>",
  identity: "nazwa, numer, etykietka",
  stage: "<krok>, <etap>, <blok>, część",
  input: "kanał, kolumna, wartość",
  months: "sty, lut, mar, kwi, maj, cze, lip, sie, wrz, paź, lis, gru",
  units: { s: "sekundy", h: "godz", d: "dni", count: "cykle, cykli" },
};

const russian: Language = {
  time: "время, времени",
  date: "<дата>",
  year: "год",
  month: "месяц",
  day: "день",
  hour: "час",
  minute: "минута",
  second: "секунда",
  force: "<сила>, нагрузка, усилие",
  withUnit: "напряжение, момент",
  displacement: "перемещ, прогиб, удлинение, смещение, <ход>, положение, деформация, траверс",
  strain: "деформация, удлинение",
  acceleration: "ускорен, вибрац",
  middle: "середин",
  cycle: "цикл",
  halfCycle: "полуцикл",
  command: "задан, уставка",
  machineSide: "траверс, <ход>, положение, поршн, <шток",
  specimenSide: "экстензом, прогиб",
  absolute: "абсолют",
  total: "<общ",
  peak: "макс>, <мин>, максимум, минимум, <пик>",
  weather: "осадки, снег",
  bound: "<верхн, <нижн, максимальн, минимальн",
  thousand: "<тыс",
  million: "<млн>",
  specimen: "образец, образца",
  trial: "испытание, <опыт>",
  identity: "номер, имя, название, маркировка",
  stage: "<шаг>, этап, <блок>, ступень, часть",
  input: "канал, столбец, датчик",
  months: "янв, фев, мар, апр, май мая, июн, июл, авг, сен, окт, ноя, дек",
  units: {
    s: "с, сек",
    ms: "мс",
    min: "мин",
    h: "ч, час",
    d: "сут, дн, дни",
    N: "н",
    kN: "кн",
    kgf: "кгс",
    tf: "тс",
    kg: "кг",
    m: "м",
    cm: "см",
    mm: "мм",
    µm: "мкм",
    Pa: "па",
    kPa: "кпа",
    MPa: "мпа",
    GPa: "гпа",
    V: "в",
    Hz: "гц",
    rad: "рад",
    deg: "град",
    "°C": "°с",
    microstrain: "мкм/м, еод",
    count: "цикл, циклы, циклов",
  },
  casedUnits: { mN: "мН", MN: "МН", mV: "мВ", Nm: "Нм", kNm: "кНм" },
};

const ukrainian: Language = {
  time: "<час>, <часу>",
  year: "рік",
  month: "місяць",
  hour: "година",
  minute: "хвилина",
  force: "навантаження, зусилля",
  stress: "напруження",
  withUnit: "напруга",
  displacement: "переміщ, прогин, видовження, подовження, зміщення, <хід>, положення, деформація",
  strain: "деформація, видовження, подовження",
  acceleration: "прискорен",
  halfCycle: "півцикл",
  machineSide: "<хід>, положення",
  specimenSide: "екстензом, прогин",
  total: "загальн",
  weather: "опади, сніг",
  bound: "мінімальн",
  thousand: "<тис>",
  specimen: "зразок, зразка",
  trial: "випробування, дослід",
  identity: "назва",
  stage: "<крок>, етап, частина",
  input: "стовпець",
  months: "січ, лют, бер, кві, тра, чер, лип, сер, вер, жов, лис, гру",
  // "год" is an hour here and a year in Russian, so it is asked about.
  units: { min: "хв", d: "діб, доба, дні", count: "цикли, циклів" },
};

const chinese: Language = {
  time: "时间, 時間, 时刻",
  date: "日期",
  year: "年",
  month: "月",
  day: "日",
  hour: "时, 時",
  minute: "分",
  second: "秒",
  force: "^力, 载荷, 荷载, 负荷, 試驗力, 试验力, 拉力, 轴力, 載荷, 荷載, 負荷, 載重",
  stress: "应力, 應力",
  withUnit: "扭矩, 弯矩, 转角, 压力",
  displacement: "位移, 变形, 變形, 挠度, 撓度, 行程, 伸长, 伸長, 引伸计",
  strain: "应变, 應變, 伸长率",
  acceleration: "加速度",
  middle: "跨中",
  cycle: "循环, 循環, 周次, 次数, 次數",
  command: "命令, 设定, 設定, 目标",
  machineSide: "横梁, 橫樑, 行程, 作动器",
  specimenSide: "引伸, 挠度, 撓度, 变形, 變形",
  absolute: "绝对, 絕對",
  total: "累计, 总",
  peak: "峰值, 谷值",
  weather: "降雨, 水位",
  bound: "上限, 下限",
  thousand: "千次",
  tenThousand: "(?<![十百千])万次, (?<![十百千])萬次",
  million: "百万, 百萬",
  specimen: "试样, 试件, 样品, 試樣, 試件",
  trial: "试验, 試驗",
  identity: "编号, 名称, 編號, 名稱, 号",
  stage: "步骤, 阶段",
  input: "通道, 列",
  units: {
    ms: "毫秒",
    min: "分钟, 分鐘",
    h: "小时, 小時",
    d: "天",
    N: "牛, 牛顿",
    kN: "千牛",
    m: "米",
    cm: "厘米",
    mm: "毫米",
    µm: "微米",
    MPa: "兆帕",
    microstrain: "微应变, 微應變",
    count: "次",
  },
};

const japanese: Language = {
  time: "時間, 時刻",
  date: "日付, 日時",
  force: "荷重, 試験力",
  stress: "応力",
  withUnit: "トルク, モーメント",
  displacement: "変位, たわみ, ストローク, 伸び, 変形",
  strain: "ひずみ, 歪, ヒズミ",
  cycle: "サイクル, 繰返し, 繰り返し, 回数",
  command: "目標, 指令",
  machineSide: "ストローク, クロスヘッド",
  specimenSide: "伸び計, たわみ, 変位計",
  absolute: "絶対",
  total: "累積",
  peak: "最大, 最小",
  weather: "降水, 雨量",
  thousand: "千回",
  tenThousand: "(?<![十百千])万回",
  specimen: "試験片, 試験体, 供試体, 試料",
  trial: "試験",
  identity: "番号, 名",
  stage: "ステップ, ブロック",
  input: "チャンネル",
  units: { s: "秒", min: "分", h: "時間", d: "日", count: "回" },
};

export const VOCABULARY: readonly Language[] = [
  symbols,
  english,
  german,
  french,
  spanish,
  portuguese,
  italian,
  polish,
  russian,
  ukrainian,
  chinese,
  japanese,
];

/** Those that the languages' files come in besides Unicode, the more usual first. */
export const ENCODINGS = [
  "windows-1252",
  "windows-1250",
  "windows-1251",
  "shift_jis",
  "gb18030",
  "euc-jp",
  "big5",
  "iso-8859-2",
  "koi8-u",
  "ibm866",
];
