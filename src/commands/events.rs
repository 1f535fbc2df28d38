//! `rollcall events`.

use rollcall_coordinator::grpc::Client;

use crate::failure::Failure;
use crate::{args, print};

pub async fn run(args: &args::Events, mut client: Client) -> Result<(), Failure> {
    let (mut printed, mut is_first) = (Ok(()), true);
    let observe = |event| {
        printed = print::event(&event, std::mem::take(&mut is_first), args.query.output.format);
        printed.is_ok()
    };
    client.events(args.after, args.follow, observe).await?;
    Ok(printed?)
}
