// What text in each legacy encoding is likely to hold.

export interface Language {
  /** Its letters outside ASCII, roughly from the most common down. */
  letters: string;
  /** The evidence, in nats, that it needs to win over the other languages of its encoding. */
  rarity?: number;
  /** The lead bytes of the further characters that its national standard classes as everyday ones. */
  everyday?: [encoding: string, first: number, last: number];
}

const alphabets = (list: string): Language[] => list.split(' ').map((letters) => ({ letters }));

// English comes first: it has no letters outside ASCII, but much punctuation.
const WESTERN = alphabets(
  '’“”–—£…‘€•°é\u00a0 é’èàêçôîâùûëïœ üäöß„“–€ óíáéñúü ãçéáíóêõúàâô ’àèùòéì äåöé åøæé ëéïèöü àéóèíòçúïü',
);
// Turkish read as Western looks like Icelandic, and has many more writers.
WESTERN.push({ letters: 'áðíóþæöéúý', rarity: 3 });
const CENTRAL = alphabets('łęąóżśćńź íáěéřýčžšůúňťď áéőöóíüúű áíčýéžšúľťôňäďó čšžćđ ăîşţâ');
const CYRILLIC = alphabets(
  'оеаинтсрвлкмдпуяыьгзбчйхжшюцщэфъё оаниівтерскулдмпязьбгчхйцжюшїєщфґ аиоенрстјвдкулпмзгбшчцћњжљхђфџ',
);
const GREEK = alphabets('αοτεινρσκπμυλςηάίόέδγήωχύθφώβξζψϊ');
const TURKISH = alphabets('ıüşçğöİâî');
const BALTIC = alphabets('šėųžįąūčę āēīšūņļžķģč äõüöšž');
const HEBREW = alphabets('יוהלמארתבשנעםדחקכפסןגטצזךףץ');
const ARABIC = alphabets('اليمونرتبةعدسفهقكأحجشطصىخإذثزضغئءظآؤ،؟پچگکژ');
const THAI = alphabets('านรอกเง่มยวั้ีลดทิตสหะปบคแจพขไชใุู็ืำโ์ึถผศณซธษญภฟฐฉฝๆ๊ฮ๋');

const JAPANESE: Language = {
  letters:
    'の、いにたはをとしでてなが。るかすらっまれりもうこーンんくあきだスさけつよルそトイラえおリクせわ日ちみめッ人やど年' +
    '一大本シタアドフ中レロ国ジ会出テカコマ「」上ば十月じ生事分者時行見プ子ろ田ご東前ね自後間業ほ長名円学社バメず合山方' +
    '地部京げ高手場金内ム・ィ新ウオキグへ気今定用入所川品下小作員理ひふむゆ市物電明数野語議書村価格住藤木　（）',
  everyday: ['EUC-JP', 0xa4, 0xcf],
};
const SIMPLIFIED_CHINESE: Language = {
  letters:
    '，的。一是不了在人有我他这中大来上国个、到说们为子和你地出道也时年得就那要下以生会自着去之过家学对可里后小么心多' +
    '天而能好都然没日于起还发成事只作当想看文无开手十用主行方又如前所本见经头面公同三已老从动两长知民样现分将外但身些' +
    '与高意进把法此实回二理美点月明其种声全工己话者向情部正名定女问力机给等几很业最间新什打便位因重被走电四第门相次东' +
    '海口使教西再平真世气信北少关并内加化由代产入先山五太水万市体别处总才场师书比住员九通目华报立马张数件安表品金价格' +
    '京王李姓号司量请谢城期址界：“”！？（）',
  everyday: ['GB18030', 0xb0, 0xd7],
};
const TRADITIONAL_CHINESE: Language = {
  letters:
    '，的。一是不了在人有我他這中大來上國個、到說們為子和你地出道也時年得就那要下以生會自著去之過家學對可後小麼心多天' +
    '而能好都然沒日於起還發成事只作當想看文無開手十用主行方如前所本見經面公同三已從動長知民現分將外與高意進法此實二理' +
    '點月明其全工話者部正名定問機等很業最間新電第東台臺灣北市體數金價格姓號司量請謝期址世界：「」！？（）',
  everyday: ['Big5', 0xa4, 0xc5],
};
const KOREAN: Language = {
  letters:
    '이다는의에을하가고지한로기서사은도를리자대어인나시수아해정일적있들으부그구보상제전니라주것과게만요장국스성여소내' +
    '원동우었생면화경습문마위학공무계연신유거조했중회비세방개모치오실되용관선미할분야년없러트교물업금간음발명안합행진' +
    '름입말감산영울김박민녕월품격번호',
  everyday: ['EUC-KR', 0xb0, 0xc8],
};

/** `rarity` is the evidence, in nats, that an encoding needs to win over Windows' Western one. */
export const LEGACY_ENCODINGS: [encoding: string, rarity: number, languages: Language[]][] = [
  ['windows-1252', 0, WESTERN],
  ['windows-1250', 2.5, CENTRAL],
  ['windows-1251', 2, CYRILLIC],
  ['windows-1253', 3.5, GREEK],
  ['windows-1254', 3, TURKISH],
  ['windows-1255', 4, HEBREW],
  ['windows-1256', 3.5, ARABIC],
  ['windows-1257', 4.5, BALTIC],
  ['windows-874', 5, THAI],
  ['Shift_JIS', 1.5, [JAPANESE]],
  ['GB18030', 1.5, [SIMPLIFIED_CHINESE, TRADITIONAL_CHINESE]],
  ['EUC-KR', 2.5, [KOREAN]],
  ['Big5', 2.5, [TRADITIONAL_CHINESE]],
  ['EUC-JP', 3.5, [JAPANESE]],
  ['CP866', 3.5, CYRILLIC],
  ['KOI8-R', 4, CYRILLIC],
  ['macintosh', 4, WESTERN],
  ['CP850', 4, WESTERN],
  ['ISO-8859-2', 4, CENTRAL],
  ['ISO-8859-15', 5, WESTERN],
  ['ISO-8859-7', 5, GREEK],
  ['KOI8-U', 6, CYRILLIC],
  ['ISO-8859-5', 6, CYRILLIC],
  ['CP852', 6, CENTRAL],
];
