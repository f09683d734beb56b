//! The words that people use in column names and in cells.
//!
//! All are in lower case and without accents. A name of several words is written without spaces.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::role::Role;
use crate::Unit;

/// A set of words, written with spaces between them.
#[derive(Clone, Copy)]
pub struct Words(pub &'static str);

impl Words {
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        self.0.split_ascii_whitespace()
    }

    pub fn contains(self, word: &str) -> bool {
        self.iter().any(|known| known == word)
    }
}

const NAMES: &[(Role, &str)] = &[
    (Role::X, "x"),
    (Role::Y, "y"),
    (Role::Z, "z"),
    (Role::Length, "length l len lange laenge longueur"),
    (Role::Width, "width w breadth breite largeur"),
    (Role::Depth, "depth d tiefe profondeur"),
    (Role::Height, "height h hohe hoehe hauteur"),
    (
        Role::Thickness,
        "thickness thick thk thkns gauge dicke starke staerke materialstarke materialdicke \
         plattenstarke plattendicke epaisseur ep dikte espesor grosor espessura spessore grubosc \
         tjocklek толщина 厚度",
    ),
    (Role::Duration, "duration"),
    (Role::Along(0), "sizex dx"),
    (Role::Along(1), "sizey dy"),
    (Role::Along(2), "sizez dz"),
    (Role::Size, "size dimensions"),
    (Role::Id, "id"),
    (Role::Name, "name nom"),
    (Role::Label, "label sku part item description bezeichnung designation"),
    (
        Role::Reference,
        "names filename title component componentname piece panel teil bauteil benennung libelle \
         ref reference partno partnumber itemno itemnumber skuid",
    ),
    (Role::Quantity, "quantity qty anzahl menge quantite"),
    (Role::Count, "count pcs pieces copies"),
    (
        Role::OtherQuantity,
        "quantities quant quan qnty qnt qtty qt q cnt demand howmany nooff numberoff noreq noreqd norequired stuck stueck stuckzahl \
         stueckzahl stk stck anz gesamtmenge gesamtanzahl qte nb nbre aantal stuks cantidad cant \
         quantidade qtd qtde quantita qta ilosc sztuk szt antal adet pocet колво количество 数量",
    ),
    (Role::Amount, "amount amt units"),
    (Role::Weight, "weight mass wt gewicht poids"),
    (Role::OtherWeight, "kg lbs unitweight grossweight weighteach weightperunit weightperpiece"),
    (Role::Rotate, "rotate"),
    (
        Role::CanRotate,
        "canrotate mayrotate allowrotate allowrotation rotateallowed rotationallowed rotation \
         rotatable rotateable isrotatable canberotated canturn turnable orientation drehbar drehen \
         drehung pivotable rotationautorisee",
    ),
    (
        Role::Fixed,
        "fixed oriented norotate norotation donotrotate lockrotation rotationlock rotationlocked \
         fixedorientation orientationlocked lockorientation grainlock grainlocked lockgrain",
    ),
    (Role::Upright, "upright keepupright uprightonly thissideup thiswayup"),
    (Role::CanTip, "cantip tip tippable tiltable cantilt kippbar"),
    (
        Role::Grain,
        "grain graindirection graindir grainorientation grained hasgrain woodgrain followgrain \
         maserung maserrichtung faserrichtung furnierrichtung fil sensdufil sensfil veinage",
    ),
    (
        Role::Material,
        "material materials mat matl materialname materialcode materialid species woodspecies wood \
         woodtype boardtype sheettype substrate decor dekor profile profil werkstoff holzart \
         matiere materiau nomdelamatiere essence materiaal materiale материал 材料 材质",
    ),
    (Role::MaterialType, "materialtype materialtyp materialart typedematiere"),
    (Role::Type, "type typ"),
    (
        Role::Enabled,
        "enabled enable isenabled active isactive include included includeinoptimization \
         includeinoptimisation aktiv aktiviert actif",
    ),
    (Role::Disabled, "disabled inactive exclude excluded skip ignore omit deaktiviert"),
    (
        Role::Fragile,
        "fragile isfragile nonstackable notstackable unstackable nostack donotstack zerbrechlich",
    ),
    (Role::Stackable, "stackable isstackable canstack stapelbar gerbable empilable"),
    (
        Role::MaxLoad,
        "maxload maximumload loadlimit maxtopload topload maxloadontop maxstackweight \
         maxstackingweight maxstackload maxweightontop maxweightabove maximumweightabove \
         loadbearing loadcapacity auflast maxauflast chargemax",
    ),
    (
        Role::Cost,
        "cost price unitcost unitprice costeach priceeach costpersheet pricepersheet costperunit \
         priceperunit preis kosten prix cout prixunitaire",
    ),
    (
        Role::MaxWeight,
        "maxweight maximumweight weightlimit maxgrossweight maxgewicht hochstgewicht poidsmax",
    ),
    (Role::Tare, "tare tareweight emptyweight tara leergewicht"),
    (Role::Trim, "trim edgetrim besaumung"),
];

/// Looks up a name whose words are joined without spaces.
pub fn role_by_name(name: &str) -> Option<Role> {
    static ROLES: LazyLock<HashMap<&str, Role>> = LazyLock::new(|| {
        let entries = |&(role, names)| Words(names).iter().map(move |name| (name, role));
        NAMES.iter().flat_map(entries).collect()
    });
    ROLES.get(name).copied()
}

/// Words that may stand beside a name without changing it, as in `Box height`.
pub const SUBJECTS: Words = Words("item part piece panel box parcel package product");
/// Like [`SUBJECTS`], but a column with one of these words is used only if no plainer one exists.
pub const OTHER_SUBJECTS: Words =
    Words("carton case cargo sprite image board sheet stock material");
/// Words that may stand beside a name of a price, as in `Box cost SEK`.
pub const ABOUT_COST: Words = Words(
    "per each unit net in eur euro usd gbp chf sek nok dkk pln czk huf cad aud nzd jpy yen cny inr brl \
     mxn zar",
);
/// Words that mark the size that is cut.
pub const RAW: Words =
    Words("raw rough cutting cut sawn oversize blank roh zuschnitt dedebit debit brute brut");
/// Words that mark a box's inner sizes, and its outer sizes.
pub const INNER: Words = Words("inner inside internal interior innen interieure");
pub const OUTER: Words = Words("outer outside external exterior aussen außen exterieure");
/// Words that mark the size that is left after trimming and edging.
pub const FINISHED: Words =
    Words("finished finish final planed net bbox fertig capable finie fini");
/// Words that may stand beside a name of a quantity, as in `Total quantity required`.
pub const ABOUT_QUANTITY: Words = Words(
    "total tot order ordered required req reqd d needed need to cut make pack ship shipped of no \
     num number nr available avail in on hand gesamt totale de nombre",
);
/// Things that are counted in the name of a quantity, as in `Number of parts`.
pub const COUNTED_THINGS: Words =
    Words("parts items panels boxes parcels packages cartons cases sheets boards cuts teile");

/// A column with one of these words in its name does not change where anything goes.
pub const HARMLESS: Words = Words(
    "price cost value profit total subtotal sum tax vat discount currency eur usd gbp preis prix \
     note notes comment comments remark remarks info description text name label tag tags url link \
     photo photos image images picture date time timestamp day week month year id uuid code ref sku \
     barcode ean no nr pos position index idx line row seq sequence serial order invoice job \
     project customer client supplier vendor room floor level zone cabinet assembly group category \
     class priority rank rating destination stop route bin page area volume vol m2 m3 sqft board feet \
     density perimeter surface flache weight edge edges edging edgeband band banding kante kanten \
     kantenband chant chants hole holes groove grooving screw screws hinge hinges frame frames \
     offset pivot rotated trimmed angle version rev revision stock color colour",
);

/// A column with one of these words in its name may put the rows into a few categories that are
/// not materials.
pub const ROW_CATEGORIES: Words = Words(
    "type kind location place area where unit units uom module status state side face axis direction \
     orientation shape purpose use usage function role step stage phase operation machining process \
     joint joinery cut cuts end ends miter mitre bevel tool method component part parts piece item \
     subassembly drawer wall building house site store shop warehouse shelf rack cab box carton pallet \
     batch lot set owner author user source folder dir directory path file format atlas layer mode \
     finish coating paint done checked optional required rotate rotation rotations grain stack \
     fragile by designer operator team tenant carrier country city region window door opening drill \
     drilling program machine scene animation raum ort schrank bemerkung notiz kommentar baugruppe \
     gruppe auftrag kunde meuble remarque",
);
/// A column with one of these names numbers the rows, or else counts the parts.
pub const NUMBER: Words = Words("no nr num number total");
/// Words that say little by themselves. `Glass type` is about glass, and `Room code` about rooms.
pub const VAGUE: Words = Words("type kind code name id ref class category size");
/// The names of what parts are cut from. Many also name parts, drawings or inventory.
pub const STOCK: Words = Words(
    "stock board sheet lumber timber plywood glass fabric paper alloy bar rebar rod pipe tube extrusion",
);
/// The names of [`STOCK`] that can only mean a material.
pub const RAW_MATERIALS: Words = Words("lumber timber plywood glass fabric alloy");
/// The names of the columns that say what is on each edge of a part.
pub const EDGES: Words =
    Words("top bottom left right front back rear l1 l2 w1 w2 b1 b2 e1 e2 e3 e4");
/// Words in a cell that name something to cut parts from.
pub const MATERIAL_WORDS: Words = Words(
    "ply plywood mdf mfc hdf osb chipboard hardboard melamine oak pine birch beech maple walnut steel \
     aluminium aluminum acrylic",
);
/// The words of [`MATERIAL_WORDS`] that are not also trees, colours or the materials of fittings.
pub const BOARDS: Words = Words("ply plywood mdf mfc hdf osb chipboard hardboard melamine");
/// Words in a cell that describe the surface of a board.
pub const SURFACES: Words =
    Words("white black grey gray cream gloss matt matte satin veneer veneered laminate primed");
/// Words in a cell that name a shape of bar. A number follows, as in `IPE 200`.
pub const PROFILES: Words = Words("ipe ipn hea heb hem upn upe unp ub uc pfc shs rhs chs hss");
/// A column of a stock with one of these words in its name labels a size, or follows from it.
pub const STOCK_LABELS: Words = Words(
    "id uuid code ref sku barcode ean no nr number pos index line row serial date year volume vol area \
     m2 m3 sqft note notes comment comments description location rack shelf aisle",
);

/// A column with one of these words in its name describes something other than the item itself.
pub const ABOUT_SOMETHING_ELSE: Words = Words(
    "price cost note notes comment description url tag photo photos image images edge edges edging \
     edgeband band banding kante chant hole holes groove screw screws hinge hinges frame frames",
);

pub const YES: Words =
    Words("yes y true t 1 on ja j wahr oui o vrai si sim да 是 instock available");
pub const NO: Words = Words(
    "no n false f 0 off nein falsch non faux nao nee нет 否 outofstock soldout unavailable discontinued",
);
/// Where some cells of a column are ticked, the empty ones mean no.
pub const TICKS: [&str; 5] = ["x", "X", "✓", "✔", "☑"];

/// The unit in a line such as `All sizes in cm` or `Units: mm`.
pub fn unit_of_all_sizes(line: &str) -> Option<Unit> {
    const SIZES: Words =
        Words("sizes dimensions measurements lengths unit units maße masse einheit");
    let words = split_words(line);
    let mut after = words.iter().skip_while(|word| !SIZES.contains(word)).skip(1);
    let name = after.find(|word| !Words("are given in").contains(word))?;
    Unit::named(name).filter(|unit| !unit.is_weight())
}

/// Whether a cell is empty, or has a mark that repeats the cell above it.
pub fn means_as_above(cell: &str) -> bool {
    ["", "\"", "''", "”", "〃", "ditto", "same"].iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// The words with which a row of totals begins.
const TOTALS: Words =
    Words("total totals subtotal sum summary summe gesamt totaal totale razem suma итого 合计");

/// Whether a row's first text says that the row sums up others.
pub fn begins_with_totals(cells: &[String]) -> bool {
    let first = cells.iter().find(|cell| cell.contains(char::is_alphabetic));
    let words = first.map(|cell| split_words(cell)).unwrap_or_default();
    words.iter().find(|word| *word != "grand").is_some_and(|word| TOTALS.contains(word))
}

/// OpenCutList's types of rows that are not cut from stock.
pub const NOT_CUT: Words =
    Words("hardware edgebanding edge zubehor kantenband accessoire bandedechant chant");

/// Splits a text into words in lower case and without accents. `maxLoad` is two words.
pub fn split_words(text: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(text.len());
    let mut follows_lower_case = false;
    for c in text.chars().filter(|&c| !is_accent(c)) {
        if c.is_uppercase() && follows_lower_case {
            spaced.push(' ');
        }
        follows_lower_case = c.is_lowercase();
        match c.is_alphanumeric() || c == '"' {
            true => spaced.extend(c.to_lowercase().map(without_accent)),
            false => spaced.push(' '),
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// Joins a cell's words into one, in lower case and without accents.
pub fn normalize(cell: &str) -> String {
    split_words(cell).concat()
}

/// Returns a text's characters in a form that ignores letter case, accents, full-width letters and
/// a final period.
pub fn fold_for_comparison(text: &str) -> impl Iterator<Item = char> {
    let to_half_width = |c| if matches!(c, '！'..='～') { char::from(c as u8 + 0x20) } else { c };
    let letters = text.trim_end_matches('.').chars().filter(|&c| !is_accent(c));
    letters.map(to_half_width).flat_map(char::to_lowercase).map(without_accent)
}

fn is_accent(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
}

fn without_accent(c: char) -> char {
    match c {
        'à'..='å' => 'a',
        'ç' | 'ć' | 'č' => 'c',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ò'..='ö' => 'o',
        'ś' => 's',
        'ù'..='ü' => 'u',
        _ => c,
    }
}

pub fn yes_or_no(cell: &str) -> Option<bool> {
    match normalize(cell) {
        word if YES.contains(&word) || TICKS.contains(&cell) => Some(true),
        word => (NO.contains(&word) || cell == "-").then_some(false),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_has_one_role_and_can_be_found() {
        for &(role, names) in NAMES {
            for name in Words(names).iter() {
                assert_eq!(role_by_name(&normalize(name)), Some(role), "{name}");
            }
            assert!(role_by_name(&normalize(role.name())).is_some(), "{role:?}");
        }
    }
}
