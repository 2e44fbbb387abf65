use crate::Place;

#[test]
fn a_plot_is_written_in_the_format_of_its_name() {
    let place = Place::new();
    for n in ["2", "3", "50000"] {
        place.run(&format!("plot {n} -o law.svg")).ok();
        place.run(&format!("plot {n} -o law.PNG")).ok();
        let svg = place.read("law.svg");
        assert!(
            svg.contains("B = -0.0845670615328")
                && svg.contains("remainder")
                && !svg.contains("NaN")
        );
        assert!(std::fs::read(place.path("law.PNG")).unwrap().starts_with(b"\x89PNG"));
    }
}

#[test]
fn a_drawing_shows_rectangles_whose_placements_sum_to_the_value() {
    let place = Place::new();
    for n in [0, 1, 2, 7] {
        place.run(&format!("draw {n} -o shapes.svg")).ok();
        let (svg, mut sum) = (place.read("shapes.svg"), 0);
        for shape in svg.split("<polygon points=\"").skip(1) {
            let corners: Vec<f64> = shape
                .split('"')
                .next()
                .unwrap()
                .split([' ', ','])
                .map(|part| part.parse().unwrap())
                .collect();
            let [ax, ay, bx, by, cx, cy, dx, dy] = corners[..] else { panic!("{corners:?}") };
            assert_eq!(
                (ax + cx, ay + cy, (bx - ax) * (dx - ax) + (by - ay) * (dy - ay)),
                (bx + dx, by + dy, 0.0)
            );
            sum += shape
                .split("</text>")
                .next()
                .unwrap()
                .rsplit('>')
                .next()
                .unwrap()
                .parse::<u64>()
                .unwrap();
        }
        assert_eq!(format!("{sum}\n"), place.run(&format!("value {n}")).ok());
    }
}
