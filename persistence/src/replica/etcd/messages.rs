//! The few messages of etcd's v3 API that we use. Fields that we neither set nor read are left out.

use prost::Message;

/// A request, and where it is sent.
pub trait Call: Message + Clone + 'static {
    const PATH: &'static str;
    type Answer: Message + Default + 'static;
}

macro_rules! calls {
    ($($request:ty => $path:literal, $answer:ty;)*) => {$(
        impl Call for $request {
            const PATH: &'static str = concat!("/etcdserverpb.", $path);
            type Answer = $answer;
        }
    )*};
}

calls! {
    Range => "KV/Range", Found;
    Delete => "KV/DeleteRange", Done;
    Txn => "KV/Txn", Decided;
    Compact => "KV/Compact", Done;
    Grant => "Lease/LeaseGrant", Lease;
    KeepAlive => "Lease/LeaseKeepAlive", Lease;
    Revoke => "Lease/LeaseRevoke", Done;
    Authenticate => "Auth/Authenticate", Token;
}

#[derive(Clone, Message)]
pub struct Range {
    #[prost(string, tag = "1")]
    pub start: String,
    /// The first key that is left out. If it is empty, only `start` is read.
    #[prost(string, tag = "2")]
    pub end: String,
    #[prost(int64, tag = "3")]
    pub limit: i64,
}

#[derive(Clone, Message)]
pub struct Found {
    #[prost(message, repeated, tag = "2")]
    pub entries: Vec<Entry>,
}

#[derive(Clone, Message)]
pub struct Entry {
    #[prost(bytes = "vec", tag = "1")]
    pub key: Vec<u8>,
    /// The revision of its last change.
    #[prost(int64, tag = "3")]
    pub revision: i64,
    #[prost(bytes = "vec", tag = "5")]
    pub value: Vec<u8>,
    #[prost(int64, tag = "6")]
    pub lease: i64,
}

#[derive(Clone, Message)]
pub struct Delete {
    #[prost(string, tag = "1")]
    pub start: String,
    #[prost(string, tag = "2")]
    pub end: String,
}

#[derive(Clone, Message)]
pub struct Done {
    #[prost(message, required, tag = "1")]
    pub header: Header,
}

#[derive(Clone, Message)]
pub struct Header {
    #[prost(int64, tag = "3")]
    pub revision: i64,
}

/// Makes all of its changes if all of its conditions hold, and otherwise none.
#[derive(Clone, Message)]
pub struct Txn {
    #[prost(message, repeated, tag = "1")]
    pub conditions: Vec<Condition>,
    #[prost(message, repeated, tag = "2")]
    pub changes: Vec<Change>,
}

#[derive(Clone, Message)]
pub struct Decided {
    #[prost(message, required, tag = "1")]
    pub header: Header,
    #[prost(bool, tag = "2")]
    pub succeeded: bool,
}

/// That something of a key equals something. Equality is the default, so its field is left out.
#[derive(Clone, Message)]
pub struct Condition {
    #[prost(int32, tag = "2")]
    target: i32,
    #[prost(string, tag = "3")]
    key: String,
    #[prost(int64, optional, tag = "6")]
    revision: Option<i64>,
    #[prost(string, optional, tag = "7")]
    value: Option<String>,
}

impl Condition {
    pub fn changed_at(key: String, revision: i64) -> Condition {
        Condition {
            target: 2,
            key,
            revision: Some(revision),
            value: None,
        }
    }

    pub fn absent(key: String) -> Condition {
        Condition::changed_at(key, 0)
    }

    pub fn holds(key: String, value: String) -> Condition {
        Condition {
            target: 3,
            key,
            revision: None,
            value: Some(value),
        }
    }
}

#[derive(Clone, Message)]
pub struct Change {
    #[prost(message, optional, tag = "2")]
    put: Option<Put>,
    #[prost(message, optional, tag = "3")]
    delete: Option<Delete>,
}

impl Change {
    pub fn put(key: String, value: impl Into<Vec<u8>>) -> Change {
        Change::put_for(key, value.into(), 0)
    }

    /// The key goes when the lease ends.
    pub fn put_for(key: String, value: Vec<u8>, lease: i64) -> Change {
        let (put, delete) = (Some(Put { key, value, lease }), None);
        Change { put, delete }
    }

    pub fn delete(delete: Delete) -> Change {
        let (put, delete) = (None, Some(delete));
        Change { put, delete }
    }
}

#[derive(Clone, Message)]
struct Put {
    #[prost(string, tag = "1")]
    key: String,
    #[prost(bytes = "vec", tag = "2")]
    value: Vec<u8>,
    #[prost(int64, tag = "3")]
    lease: i64,
}

#[derive(Clone, Message)]
pub struct Compact {
    #[prost(int64, tag = "1")]
    pub revision: i64,
}

#[derive(Clone, Message)]
pub struct Grant {
    #[prost(int64, tag = "1")]
    pub seconds: i64,
}

#[derive(Clone, Message)]
pub struct KeepAlive {
    #[prost(int64, tag = "1")]
    pub lease: i64,
}

#[derive(Clone, Message)]
pub struct Revoke {
    #[prost(int64, tag = "1")]
    pub lease: i64,
}

#[derive(Clone, Message)]
pub struct Lease {
    #[prost(int64, tag = "2")]
    pub id: i64,
    /// 0 or less if it has ended.
    #[prost(int64, tag = "3")]
    pub seconds: i64,
}

#[derive(Clone, Message)]
pub struct Authenticate {
    #[prost(string, tag = "1")]
    pub name: String,
    #[prost(string, tag = "2")]
    pub password: String,
}

#[derive(Clone, Message)]
pub struct Token {
    #[prost(string, tag = "2")]
    pub token: String,
}
