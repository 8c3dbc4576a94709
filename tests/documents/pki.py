"""Authorities, certificates and signatures made by the `openssl` command, not by the product."""

import shutil
import subprocess
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cache
from itertools import count
from pathlib import Path

import pytest

INN = "7701234560"
OID = "1.3.6.1.4.1.18545.1.2.1.1"
ALGORITHMS = {
    "rsa": "rsa:2048",
    "short-rsa": "rsa:1024",
    "ecdsa": "ec -pkeyopt ec_paramgen_curve:P-256",
    "gost256": "gost2012_256 -pkeyopt paramset:A",
    "gost512": "gost2012_512 -pkeyopt paramset:A",
}
AUTHORITY = "basicConstraints=critical,CA:true\nkeyUsage=keyCertSign,cRLSign"
SIGNATORY = f"keyUsage=digitalSignature,nonRepudiation\nextendedKeyUsage=clientAuth,{OID}"
CONFIG = """oid_section=oids
[oids]
orgInn=1.2.643.100.4
[req]
distinguished_name=any
string_mask=utf8only
[any]
[ca]
default_ca=own
[own]
database=index
new_certs_dir=.
rand_serial=yes
unique_subject=no
default_md=default
policy=any
crlnumber=number
crl_extensions=list
[list]
authorityKeyIdentifier=keyid
"""
_numbers = count()


@cache
def _has_gost():
    return subprocess.run(["openssl", "engine", "-t", "gost"], capture_output=True).returncode == 0


def require(program):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")


def require_gost():
    require("openssl")
    if not _has_gost():
        pytest.skip("the GOST engine for OpenSSL is not installed")


def openssl(folder, words, *more, content=None):
    require("openssl")
    command, *options = words.split()
    engine = ["-engine", "gost"] if _has_gost() and command != "crl2pkcs7" else []
    done = subprocess.run(
        ["openssl", command, *engine, *options, *map(str, more)],
        cwd=folder,
        input=content,
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def days_from_now(days):
    return datetime.now(UTC) + timedelta(days=days)


def _moment(days):
    return f"{days_from_now(days):%Y%m%d%H%M%SZ}"


@dataclass
class Holder:
    """A key with its certificate. It can sign, and it can act as an authority."""

    folder: Path
    issuer: "Holder | None"

    @classmethod
    def create(cls, folder, issuer, subject, algorithm, extensions, days):
        if algorithm.startswith("gost"):
            require_gost()
        holder = cls(folder / str(next(_numbers)), issuer)
        holder.folder.mkdir()
        files = {"config": CONFIG, "index": "", "number": "01", "extensions": extensions}
        for name, text in files.items():
            (holder.folder / name).write_text(text)
        openssl(
            holder.folder,
            f"req -config config -new -newkey {ALGORITHMS[algorithm]} -nodes -keyout key "
            "-out request -utf8 -subj",
            subject,
        )
        openssl(
            (issuer or holder).folder,
            "ca -config config -batch -notext -preserveDN -keyfile key "
            f"{'-cert certificate' if issuer else '-selfsign'} "
            f"-startdate {_moment(days[0])} -enddate {_moment(days[1])}",
            *("-in", holder.folder / "request", "-extfile", holder.folder / "extensions"),
            *("-out", holder.certificate),
        )
        return holder

    @classmethod
    def root(cls, folder, algorithm="ecdsa", days=(-900, 900), name=None):
        subject = f"/CN={name or f'Корневой центр {next(_numbers)}'}"
        return cls.create(folder, None, subject, algorithm, AUTHORITY, days)

    def authority(self, algorithm="ecdsa", extensions=AUTHORITY):
        subject = f"/CN=Подчинённый центр {next(_numbers)}"
        return self.create(self.folder, self, subject, algorithm, extensions, (-800, 800))

    def issue(self, algorithm="ecdsa", *, inn=f"/orgInn={INN}", usage=SIGNATORY, days=(-30, 30)):
        subject = f"/C=RU{inn}/O=ПАО «Удача»/SN=Иванова/GN=Анна Петровна/CN=ПАО «Удача»"
        return self.create(self.folder, self, subject, algorithm, usage, days)

    @property
    def certificate(self):
        return self.folder / "certificate"

    @property
    def key(self):
        return self.folder / "key"

    def revoke(self):
        openssl(
            self.issuer.folder,
            "ca -config config -cert certificate -keyfile key -revoke",
            self.certificate,
        )

    def revocation_list(self, days=(-1, 30)):
        return openssl(
            self.folder,
            "ca -config config -cert certificate -keyfile key -gencrl "
            f"-crl_lastupdate {_moment(days[0])} -crl_nextupdate {_moment(days[1])}",
        )

    def trust(self):
        """This authority and those above it, each with its revocation list."""
        own = self.certificate.read_bytes() + self.revocation_list()
        return own + (self.issuer.trust() if self.issuer else b"")

    def sign(self, content, options="", *more, form="DER", together=()):
        signers = [
            word
            for holder in (self, *together)
            for word in ("-signer", holder.certificate, "-inkey", holder.key)
        ]
        words = f"cms -sign -binary -outform {form} {options}"
        return openssl(self.folder, words, *more, *signers, content=content)
