//! Types as bytes.
//!
//! The bytes are a mark, a version, a checksum of the rest, and then tables of the constants,
//! expressions and types that one type needs, each entry after its parts. An image stands alone. A
//! saved type leaves out what is in the image that its compiler was opened from.

use serde::{Deserialize, Serialize};
use vere_noun::murmur3;

use crate::constant::{Const, Stored};
use crate::ir::{Expr, Node, Visitor};
use crate::types::Kind;
use crate::{Compiler, Type};

const MARK: &[u8; 4] = b"hoon";
const VERSION: u8 = 1;
/// The last byte, so that the bytes survive being an atom, which has no trailing zeros.
const END: u8 = 1;

/// Why bytes were not taken as a type.
#[derive(Clone, Copy, PartialEq, Eq, Debug, thiserror::Error)]
pub enum ImageError {
    #[error("this is not a saved Hoon type, or it is damaged")]
    Damaged,
    #[error("this Hoon type has format {0}, which only a newer version can read")]
    Newer(u8),
    #[error("this Hoon type was saved against another image")]
    OtherImage,
}

/// An image: its checksum, and the lengths of the three tables once it is loaded.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Base {
    checksum: u32,
    lengths: [u32; 3],
}

const CONSTS: usize = 0;
const EXPRS: usize = 1;
const TYPES: usize = 2;

impl Base {
    /// What a new compiler has.
    pub(crate) const NONE: Base = Base {
        checksum: 0,
        lengths: [0, 0, Type::BUILT_IN],
    };
}

#[derive(Serialize, Deserialize)]
struct Tables {
    base: Base,
    consts: Vec<Stored>,
    exprs: Vec<Node>,
    types: Vec<Kind>,
    root: Type,
}

/// Gives each number that it meets, with the table that it is in, to a function that may change it.
struct Numbers<F>(F);

impl<F: FnMut(usize, &mut u32)> Visitor for Numbers<F> {
    fn constant(&mut self, constant: &mut Const) {
        if let Some(mut number) = constant.number() {
            self.0(CONSTS, &mut number);
            *constant = Const::numbered(number);
        }
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.0(EXPRS, &mut expr.0);
    }

    fn ty(&mut self, ty: &mut Type) {
        self.0(TYPES, &mut ty.0);
    }
}

fn visit_stored(stored: &mut Stored, visitor: &mut impl Visitor) {
    if let Stored::Cell(head, tail) = stored {
        visitor.constant(head);
        visitor.constant(tail);
    }
}

impl Compiler {
    /// A compiler that knows the type in an [`image`](Self::image), and that type.
    pub fn open(image: &[u8]) -> Result<(Compiler, Type), ImageError> {
        let mut compiler = Compiler::new();
        let (checksum, ty) = compiler.read(image)?;
        let lengths = compiler.lengths();
        compiler.base = Base { checksum, lengths };
        Ok((compiler, ty))
    }

    /// A type with all that it refers to, such as the type of a library.
    pub fn image(&self, ty: Type) -> Vec<u8> {
        self.write(ty, Base::NONE)
    }

    /// A type, less what is in the image that this compiler was opened from. Any compiler that is
    /// opened from the same image can [`load`](Self::load) it.
    pub fn save(&self, ty: Type) -> Vec<u8> {
        self.write(ty, self.base)
    }

    /// Reads what [`save`](Self::save) or [`image`](Self::image) gave.
    pub fn load(&mut self, saved: &[u8]) -> Result<Type, ImageError> {
        Ok(self.read(saved)?.1)
    }

    fn lengths(&self) -> [u32; 3] {
        [
            self.consts.table.len(),
            self.exprs.table.len(),
            self.types.len(),
        ]
    }

    fn write(&self, mut root: Type, base: Base) -> Vec<u8> {
        let mut needed = self.lengths().map(|length| vec![false; length as usize]);
        needed[TYPES][root.0 as usize] = true;
        // Parts have lower numbers, so one pass down each table finds them all.
        for table in [TYPES, EXPRS, CONSTS] {
            for number in (base.lengths[table]..self.lengths()[table]).rev() {
                if needed[table][number as usize] {
                    let mark = &mut Numbers(|table: usize, part: &mut u32| {
                        needed[table][*part as usize] = true
                    });
                    match table {
                        TYPES => self.kind(Type(number)).visit(mark),
                        EXPRS => self.exprs.get(Expr(number)).clone().visit(mark),
                        _ => visit_stored(&mut self.consts.table.get(number).clone(), mark),
                    }
                }
            }
        }
        let kept = [CONSTS, EXPRS, TYPES].map(|table| {
            let numbers = base.lengths[table]..self.lengths()[table];
            numbers
                .filter(|&number| needed[table][number as usize])
                .collect::<Vec<u32>>()
        });
        let renumber = &mut Numbers(|table: usize, number: &mut u32| {
            if let Ok(place) = kept[table].binary_search(number) {
                *number = base.lengths[table] + place as u32;
            }
        });
        renumber.ty(&mut root);
        let mut tables = Tables {
            base,
            consts: kept[CONSTS]
                .iter()
                .map(|&number| self.consts.table.get(number).clone())
                .collect(),
            exprs: kept[EXPRS]
                .iter()
                .map(|&number| self.exprs.get(Expr(number)).clone())
                .collect(),
            types: kept[TYPES]
                .iter()
                .map(|&number| self.kind(Type(number)))
                .collect(),
            root,
        };
        tables
            .consts
            .iter_mut()
            .for_each(|stored| visit_stored(stored, renumber));
        tables
            .exprs
            .iter_mut()
            .for_each(|node| node.visit(renumber));
        tables
            .types
            .iter_mut()
            .for_each(|kind| kind.visit(renumber));
        let body = postcard::to_allocvec(&tables).expect("tables of numbers can be written");
        [
            MARK,
            &[VERSION][..],
            &murmur3(0, &body).to_le_bytes(),
            &body,
            &[END],
        ]
        .concat()
    }

    /// Gives the checksum too.
    fn read(&mut self, bytes: &[u8]) -> Result<(u32, Type), ImageError> {
        let (checksum, body) = match bytes.strip_prefix(MARK) {
            Some(&[VERSION, a, b, c, d, ref body @ .., END]) => {
                (u32::from_le_bytes([a, b, c, d]), body)
            }
            Some(&[newer, ..]) if newer > VERSION => return Err(ImageError::Newer(newer)),
            _ => return Err(ImageError::Damaged),
        };
        let tables =
            (murmur3(0, body) == checksum).then(|| postcard::from_bytes::<Tables>(body).ok());
        let tables = tables.flatten().ok_or(ImageError::Damaged)?;
        if tables.base != self.base && tables.base != Base::NONE {
            return Err(ImageError::OtherImage);
        }
        Ok((
            checksum,
            self.add_tables(tables).ok_or(ImageError::Damaged)?,
        ))
    }

    fn add_tables(&mut self, mut tables: Tables) -> Option<Type> {
        /// Changes saved numbers to this compiler's, and fails if one names no earlier entry.
        fn translate(
            base: Base,
            added: &[Vec<u32>; 3],
            visit: impl FnOnce(&mut Numbers<&mut dyn FnMut(usize, &mut u32)>),
        ) -> Option<()> {
            let mut is_sound = true;
            visit(&mut Numbers(&mut |table: usize, number: &mut u32| {
                if let Some(place) = number.checked_sub(base.lengths[table]) {
                    let own = added[table].get(place as usize);
                    is_sound &= own.is_some();
                    *number = own.copied().unwrap_or(0);
                }
            }));
            is_sound.then_some(())
        }
        let (base, mut added) = (tables.base, <[Vec<u32>; 3]>::default());
        self.consts.table.reserve(2 * tables.consts.len());
        self.exprs.table.reserve(2 * tables.exprs.len());
        for mut stored in tables.consts {
            translate(base, &added, |visitor| visit_stored(&mut stored, visitor))?;
            added[CONSTS].push(self.consts.table.intern(stored));
        }
        for mut node in tables.exprs {
            translate(base, &added, |visitor| node.visit(visitor))?;
            (!matches!(node, Node::At(..))).then_some(())?;
            added[EXPRS].push(self.exprs.add_bare(node).0);
        }
        for mut kind in tables.types {
            translate(base, &added, |visitor| kind.visit(visitor))?;
            if let Kind::Core(core) = kind {
                matches!(self.exprs.get(core.battery), Node::Core(_)).then_some(())?;
            }
            added[TYPES].push(self.types.intern(kind));
        }
        translate(base, &added, |visitor| visitor.ty(&mut tables.root))?;
        Some(tables.root)
    }
}
