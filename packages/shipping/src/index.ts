// Applications need nothing from here. The packages that ship events import `./internal`.
export {};
