//! The traversal net for six opposing trains under Table 1's monitors, in rebop's macro.
//!
//! Places and transitions are in the order of `Scenario::traversal_net`, and `peers` checks that they agree.

rebop::define_system! {
    entry station single double;
    Line { p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14, p15, p16, p17, p18, p19, p20, p21, p22, p23, p24, p25, p26, p27, p28, p29, p30, p31, p32, p33 }
    t0: p1 + p0 + p17 + p28 + p30 => p3 @ entry
    t1: p3 + p18 + p25 + p33 => p4 + p17 + p28 + p30 @ station
    t2: p4 + p19 + p31 + p32 => p5 + p18 + p25 @ single
    t3: p5 + p20 => p6 + p19 @ station
    t4: p6 + p22 + p27 + p29 => p7 + p20 + p31 + p33 @ double
    t5: p7 + p23 + p26 => p8 + p22 + p27 + p29 + p32 @ station
    t6: p8 + p24 => p9 + p23 + p26 @ single
    t7: p9 => p0 + p24 @ station
    t8: p2 + p0 + p24 + p26 + p29 => p10 @ entry
    t9: p10 + p23 + p27 + p32 => p11 + p24 + p26 + p29 @ station
    t10: p11 + p22 + p31 + p33 => p12 + p23 + p27 @ single
    t11: p12 + p21 => p13 + p22 @ station
    t12: p13 + p19 + p25 + p30 => p14 + p21 + p31 + p32 @ double
    t13: p14 + p18 + p28 => p15 + p19 + p25 + p30 + p33 @ station
    t14: p15 + p17 => p16 + p18 + p28 @ single
    t15: p16 => p0 + p17 @ station
}

macro_rules! with_places {
    ($($place:ident)*) => {
        impl Macro {
            pub fn restart(&mut self, marking: &[isize]) {
                [$(self.0.$place),*] = marking.try_into().expect("the net has as many places");
                self.0.t = 0.0;
            }

            pub fn marking(&self) -> Vec<isize> {
                vec![$(self.0.$place),*]
            }
        }
    };
}

pub struct Macro(Line);

with_places!(p0 p1 p2 p3 p4 p5 p6 p7 p8 p9 p10 p11 p12 p13 p14 p15 p16 p17 p18 p19 p20 p21 p22 p23 p24 p25 p26 p27 p28 p29 p30 p31 p32 p33);

impl Macro {
    pub fn new(seed: u64) -> Self {
        let mut line = Line::with_parameters(1.0, 0.5, 0.05, 0.1);
        line.seed(seed);
        Self(line)
    }

    pub fn advance_until(&mut self, minutes: f64) {
        self.0.advance_until(minutes);
    }
}
