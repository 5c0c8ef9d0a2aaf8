//! The ring of 16 places in rebop's macro.

rebop::define_system! {
    rate;
    Ring { p0, p1, p2, p3, p4, p5, p6, p7, p8, p9, p10, p11, p12, p13, p14, p15 }
    t0: p0 => p1 @ rate
    t1: p1 => p2 @ rate
    t2: p2 => p3 @ rate
    t3: p3 => p4 @ rate
    t4: p4 => p5 @ rate
    t5: p5 => p6 @ rate
    t6: p6 => p7 @ rate
    t7: p7 => p8 @ rate
    t8: p8 => p9 @ rate
    t9: p9 => p10 @ rate
    t10: p10 => p11 @ rate
    t11: p11 => p12 @ rate
    t12: p12 => p13 @ rate
    t13: p13 => p14 @ rate
    t14: p14 => p15 @ rate
    t15: p15 => p0 @ rate
}

/// Eight tokens fire eight times per unit of time.
pub fn fire(firings: usize) {
    let mut ring = Ring::with_parameters(std::hint::black_box(1.0));
    ring.seed(1);
    ring.p0 = 8;
    ring.advance_until(firings as f64 / 8.0);
    std::hint::black_box(ring);
}
