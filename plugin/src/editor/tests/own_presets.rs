use super::*;
use untangle_engine::Setting::*;

impl Rig {
    fn listed(&self) -> Vec<String> {
        let presets = self.session.presets.list();
        presets.iter().map(|it| format!("{}/{}", it.group, it.name)).collect()
    }

    /// Fills in the panel, and presses one of its buttons.
    fn file_as(&mut self, group: &str, name: &str, button: &str) {
        self.click("Preset options");
        self.type_in("Name of the preset", name);
        self.type_in("Group of the preset", group);
        self.click(button);
        self.finish_jobs();
    }
}

#[test]
fn a_users_preset_leaves_the_songs_key_alone_unless_it_was_saved_with_one() {
    let mut rig = Rig::new(Product::Effect);
    rig.pick("Presets", "Trio");
    rig.pick("Key", "Key of D");
    rig.file_as("", "Any key", "Save");
    rig.pick("Preset options", "Save Key and Scale too");
    rig.click("Preset options");
    rig.file_as("", "In D", "Save");
    for (name, key, scale) in [("Any key", 5.0, 2.0), ("In D", 2.0, 1.0)] {
        rig.automate(Key, 5.0);
        rig.automate(KeyScale, 2.0);
        rig.pick("Presets", name);
        rig.finish_jobs();
        assert_eq!([Key, KeyScale].map(|it| rig.value(it)), [key, scale], "{name}");
    }
    // Saving a preset again does not cost it its key.
    rig.pick("Save preset", "Replace it");
    rig.finish_jobs();
    let text = std::fs::read_to_string(rig.folder.path().join("presets/In D.untangle")).unwrap();
    assert!(text.contains("Key = D"), "{text}");
}

#[test]
fn presets_are_grouped_renamed_and_deleted_and_none_is_lost() {
    let mut rig = Rig::new(Product::Effect);
    rig.file_as("Vocals", "Warm", "Save");
    rig.automate(Pitch, 5.0);
    rig.file_as("Guitar", "Up", "Save");
    rig.file_as("Vocals", "Warm", "Rename");
    rig.assert_shows("you already have a preset of this name");
    rig.file_as("..", "Warm", "Rename");
    rig.assert_shows("need names that a file can have");
    assert_eq!(rig.listed(), ["Guitar/Up", "Vocals/Warm"]);

    rig.file_as("Vocals", "Высокий", "Rename");
    assert_eq!(rig.listed(), ["Vocals/Warm", "Vocals/Высокий"]);
    assert!(!rig.folder.path().join("presets/Guitar").exists());
    for (name, pitch) in [("Warm", 0.0), ("Высокий", 5.0)] {
        rig.pick("Presets", name);
        rig.finish_jobs();
        assert_eq!(rig.value(Pitch).round(), pitch);
    }

    rig.pick("Preset options", "Delete");
    rig.pick("Keep it", "Delete");
    assert_eq!(rig.listed().len(), 2);
    rig.click("Delete it");
    rig.finish_jobs();
    assert_eq!((rig.listed(), rig.value(Pitch).round()), (vec!["Vocals/Warm".to_owned()], 5.0));
    assert!(rig.folder.path().join("presets/.deleted/Высокий.untangle").exists());
}

/// The test harness panics if it has to draw a box in place of a character.
#[test]
#[ignore = "needs a system font with Arabic and Hebrew; hosts/run runs it"]
fn a_name_in_another_script_is_drawn_with_the_systems_fonts() {
    let mut rig = Rig::new(Product::Effect);
    rig.file_as("קול", "صوت", "Save");
    rig.click("Presets");
    rig.assert_shows("صوت");
}
