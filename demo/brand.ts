export const BRAND = { name: "Orbit", color: "#4f46e5", logoPath: "/assets/logo.svg" };
