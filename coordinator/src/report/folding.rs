//! Text as a search compares it: in lower case, and without accents.

use unicode_normalization::UnicodeNormalization;

pub(super) fn fold(text: &str) -> String {
    let is_accent = |mark: &char| ('\u{300}'..='\u{36F}').contains(mark);
    let mut folded = String::with_capacity(text.len());
    for letter in text.nfkd().filter(|mark| !is_accent(mark)).flat_map(char::to_lowercase) {
        // Unicode does not take these apart.
        match letter {
            'ß' => folded.push_str("ss"),
            'æ' => folded.push_str("ae"),
            'œ' => folded.push_str("oe"),
            'ø' => folded.push('o'),
            'ł' => folded.push('l'),
            'đ' | 'ð' => folded.push('d'),
            'ı' => folded.push('i'),
            'ς' => folded.push('σ'),
            other => folded.push(other),
        }
    }
    folded
}

#[cfg(test)]
mod tests {
    use super::fold;

    #[test]
    fn accents_and_case_go_however_they_are_encoded() {
        assert_eq!(
            fold("Kühlbox Ku\u{308}hlbox CAFÉ Straße Łódź Ørsted İzmir"),
            "kuhlbox kuhlbox cafe strasse lodz orsted izmir"
        );
        assert_eq!([fold("Ёлка"), fold("电钻")], ["елка", "电钻"]);
    }
}
