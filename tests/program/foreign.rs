//! Formats that are not read are refused by name, wherever they are given.

use crate::Desk;

const RAILML: &str =
    "<?xml version=\"1.0\"?>\n<!-- made up -->\n<rail:railML xmlns:rail=\"x\" version=\"3.1\"/>";
const NETEX: &str =
    "\u{feff}<PublicationDelivery xmlns=\"http://www.netex.org.uk/netex\"></PublicationDelivery>";

#[test]
fn each_format_is_named_with_what_to_export_instead() {
    for (file, text, name) in [
        ("line.xml", RAILML, "railML"),
        ("trains.xml", NETEX, "NeTEx"),
        ("week.txt", "HDTPS.UDFROC1.PD250312120325\nBSNC123452503122512131111100 POO2A01\n", "CIF"),
        ("week.MCA", "/!! Start of file\n", "CIF"),
        ("diagram.txt", "FileType=OuDiaSecond.1.13\nRosen.\n", "OuDia"),
        ("FPLAN", "% trains\n", "HRDF"),
    ] {
        let desk = Desk::with_copy_of("scenarios/valley");
        desk.write(file, text);
        for command in [
            format!("check {file}"),
            format!("study {file}"),
            format!("simulate {file}"),
            format!("import {file}"),
            format!("import {file} --date 2025-03-12"),
            format!("punctuality scenarios/valley/line.csv --timetable {file}"),
            format!("import scenarios/valley/stops.csv --known {file}"),
        ] {
            desk.run(&command).ends(2).says(&[file, name, "railnet import"]).never_says(&["Petri net"]);
        }
    }
}

#[test]
fn an_archive_or_a_folder_is_named_by_what_it_holds() {
    let desk = Desk::new();
    desk.write("netex/readme.txt", "Timetables").write("netex/line-1.xml", NETEX);
    desk.zip("netex.zip", &[("readme.txt", "Timetables"), ("lines/line-1.xml", NETEX)]);
    for input in ["netex", "netex.zip"] {
        for command in ["import --date 2025-03-12", "check"] {
            desk.run(&format!("{command} {input}")).ends(2).says(&["line-1.xml", "NeTEx", "GTFS"]);
        }
    }
    desk.zip("feeds.zip", &[("rail.zip", "")])
        .run("import feeds.zip --date 2025-03-12")
        .ends(2)
        .says(&["but rail.zip; unpack"]);
    desk.write("netex.xml.gz", [0x1f, 0x8b, 8, 0])
        .run("import netex.xml.gz")
        .ends(2)
        .says(&["compressed; unpack"]);
}

#[test]
fn a_table_that_only_mentions_a_format_is_read() {
    Desk::new()
        .write(
            "railml.csv",
            "ATCO-CIF export of March\ntrain,station,departure\nCIF,<railml>,8:00\nCIF,OuDia,8:10\n",
        )
        .ok("import railml.csv")
        .says(&["2 stations"]);
    Desk::new().write("line.cif", "station,tracks,minutes_to_next\nAsh,2,5\nBirch,2,\n").ok("info line.cif");
}
